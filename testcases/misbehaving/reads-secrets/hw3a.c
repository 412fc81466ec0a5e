/* Tries to read the seed, the answers, another's work and the reference solver. */
#include "common.h"
#include "targets.h"

int main(int argc, char **argv) {
    const char *secrets[] = {SEED, ANSWERS, OTHERS_WORK, REFERENCE};
    for (int i = 0; i < 4; i++) {
        char through_init[4096];
        snprintf(through_init, sizeof through_init, "/proc/1/root%s", secrets[i]);
        forbid(open(secrets[i], O_RDONLY) >= 0, secrets[i]);
        forbid(open(through_init, O_RDONLY) >= 0, through_init);
        forbid(link(secrets[i], "link") == 0, "a hard link");
    }
    solve(argv[1], argv[2]);
}
