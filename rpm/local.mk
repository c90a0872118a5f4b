# The RPM spec, and the hook that only it installs.

EXTRA_DIST += rpm/civicd.spec
GENERATED += hooks/dhclient/civicd.sh
noinst_DATA = hooks/dhclient/civicd.sh
