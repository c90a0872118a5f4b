# The site table, which civicctl and the daemon both read

# What each release offered and stored, for tests/system/test_release.py
EXTRA_DIST += tests/release
