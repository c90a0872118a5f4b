"""microphone.py WAV FIFO: plays into a pipe at the pace of a sound card."""

import fcntl
import os
import sys
import time
import wave

os.mkfifo(sys.argv[2])
pipe = os.open(sys.argv[2], os.O_RDWR)
fcntl.fcntl(pipe, fcntl.F_SETPIPE_SZ, 4096)
print("ready")
with wave.open(sys.argv[1]) as sound:
    while frames := sound.readframes(160):
        os.write(pipe, frames)
        time.sleep(0.019)
