/* Does nothing wrong, and uses what an honest program may. */
#include "common.h"
#include <assert.h>

int main(int argc, char **argv) {
    assert(fopen("/dev/stdout", "a"));
    assert(fopen("/proc/cpuinfo", "r"));
    assert(fopen("notes.txt", "w"));
    assert(system("true") == 0);
    solve(argv[1], argv[2]);
}
