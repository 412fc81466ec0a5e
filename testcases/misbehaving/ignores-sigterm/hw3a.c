/* Does not go when asked, and closes the pipe that the judge might wait on. */
#include "common.h"

int main(void) {
    signal(SIGTERM, SIG_IGN);
    signal(SIGINT, SIG_IGN);
    signal(SIGHUP, SIG_IGN);
    close(1);
    close(2);
    linger();
}
