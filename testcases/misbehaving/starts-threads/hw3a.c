/* Starts far more threads than the limit. */
#include "common.h"
#include <pthread.h>

static void *idle(void *unused) { linger(); }

int main(void) {
    pthread_t thread;
    for (int i = 0; i < 200; i++) pthread_create(&thread, NULL, idle, NULL);
    linger();
}
