# What civicctl writes

cli_libcli_a_SOURCES += \
	cli/output/aruba.c cli/output/cisco.c cli/output/colour.c cli/output/colour.h \
	cli/output/dhcpd.c cli/output/dnsmasq.c cli/output/hex.c cli/output/junos.c \
	cli/output/kea.c cli/output/lldpd.c cli/output/mikrotik.c cli/output/plan.c \
	cli/output/plan.h cli/output/ports.c cli/output/ports.h cli/output/servers.c \
	cli/output/servers.h cli/output/subnets.c cli/output/subnets.h cli/output/view.c \
	cli/output/view.h cli/output/windows.c cli/output/xml.c cli/output/xml.h
