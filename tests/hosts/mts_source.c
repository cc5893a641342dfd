/* A mock of the library that an MTS-ESP source installs, with functions that let a test be the source. */

#include <stdbool.h>

static double frequencies_hz[128];
static double channel_frequencies_hz[16][128];
static bool is_running, has_own_table[16];
static int silent_key = -1, clients;

void MTS_RegisterClient(void) { clients++; }
void MTS_DeregisterClient(void) { clients--; }
bool MTS_HasMaster(void) { return is_running; }
const double *MTS_GetTuningTable(void) { return frequencies_hz; }
bool MTS_ShouldFilterNote(char key, char channel) { return key == silent_key; }
bool MTS_UseMultiChannelTuning(char channel) { return has_own_table[(int)channel]; }
const double *MTS_GetMultiChannelTuningTable(char channel) { return channel_frequencies_hz[(int)channel]; }

void mock_tune_channel(int channel, int key, double hz) {
    has_own_table[channel] = true;
    channel_frequencies_hz[channel][key] = hz;
}
void mock_run(bool runs) { is_running = runs; }
void mock_tune(int key, double hz) { frequencies_hz[key] = hz; }
void mock_silence(int key) { silent_key = key; }
int mock_clients(void) { return clients; }
