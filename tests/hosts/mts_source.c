/* A mock of the library that an MTS-ESP source installs, with functions that let a test be the source. */

#include <stdbool.h>

static double frequencies_hz[128];
static bool is_running;
static int silent_key = -1, clients;

void MTS_RegisterClient(void) { clients++; }
void MTS_DeregisterClient(void) { clients--; }
bool MTS_HasMaster(void) { return is_running; }
const double *MTS_GetTuningTable(void) { return frequencies_hz; }
bool MTS_ShouldFilterNote(char key, char channel) { return key == silent_key; }

void mock_run(bool runs) { is_running = runs; }
void mock_tune(int key, double hz) { frequencies_hz[key] = hz; }
void mock_silence(int key) { silent_key = key; }
int mock_clients(void) { return clients; }
