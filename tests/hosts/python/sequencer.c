/* A mock of the ALSA sequencer, for machines whose kernel has none. Qtractor refuses to start
   without one, though its tracks' notes reach its plugins by another way. */

static char handle;

int snd_seq_open(void **sequencer, const char *name) {
    /* The one called "hw" only watches for new devices, and Qtractor does without it. */
    if (name[0] == 'h') return -1;
    *sequencer = &handle;
    return 0;
}

#define SUCCEEDS(name) int snd_seq_##name(void) { return 0; }
#define FINDS_NOTHING(name) int snd_seq_##name(void) { return -1; }

SUCCEEDS(alloc_queue) SUCCEEDS(client_id) SUCCEEDS(close) SUCCEEDS(control_queue)
SUCCEEDS(create_simple_port) SUCCEEDS(delete_simple_port) SUCCEEDS(drain_output)
SUCCEEDS(drop_input) SUCCEEDS(drop_output) SUCCEEDS(event_output) SUCCEEDS(event_output_direct)
SUCCEEDS(free_queue) SUCCEEDS(get_port_info) SUCCEEDS(get_queue_tempo) SUCCEEDS(poll_descriptors)
SUCCEEDS(poll_descriptors_count) SUCCEEDS(remove_events) SUCCEEDS(set_client_name)
SUCCEEDS(set_port_info) SUCCEEDS(set_queue_tempo) SUCCEEDS(set_queue_timer)

FINDS_NOTHING(get_any_client_info) FINDS_NOTHING(get_any_port_info) FINDS_NOTHING(get_queue_status)
FINDS_NOTHING(query_next_client) FINDS_NOTHING(query_next_port)
FINDS_NOTHING(query_port_subscribers) FINDS_NOTHING(subscribe_port) FINDS_NOTHING(unsubscribe_port)
