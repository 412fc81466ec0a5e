/* Is right, then crashes, having asked for a core file. */
#include "common.h"
#include <sys/resource.h>

int main(int argc, char **argv) {
    struct rlimit core = {RLIM_INFINITY, RLIM_INFINITY};
    forbid(setrlimit(RLIMIT_CORE, &core) == 0, "core files");
    getrlimit(RLIMIT_CORE, &core);
    forbid(core.rlim_cur > 1, "core files");
    solve(argv[1], argv[2]);
    raise(SIGSEGV);
}
