/* Takes memory after its main thread has ended, when /proc/PID shows none. */
#include "common.h"
#include <pthread.h>

static void *take(void *unused) {
    usleep(20000);
    occupy(128, MAP_PRIVATE | MAP_ANONYMOUS, -1);
    linger();
}

int main(void) {
    pthread_t thread;
    pthread_create(&thread, NULL, take, NULL);
    pthread_exit(NULL);
}
