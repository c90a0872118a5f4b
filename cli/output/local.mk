# What civicctl writes

cli_libcli_a_SOURCES += \
	cli/output/aruba.c cli/output/base.c cli/output/base.h cli/output/cisco.c \
	cli/output/colour.c cli/output/colour.h cli/output/dhcpd-base.c cli/output/dhcpd-base.h \
	cli/output/dhcpd.c cli/output/dnsmasq-base.c cli/output/dnsmasq-base.h \
	cli/output/dnsmasq.c cli/output/doubts.c cli/output/doubts.h cli/output/hex.c \
	cli/output/junos.c cli/output/kea-base.c cli/output/kea-base.h cli/output/kea.c \
	cli/output/lldpd.c cli/output/mikrotik.c cli/output/plan.c cli/output/plan.h \
	cli/output/ports.c cli/output/ports.h cli/output/replace.c cli/output/replace.h \
	cli/output/rivals.c cli/output/rivals.h cli/output/rule-options.c \
	cli/output/rule-options.h cli/output/servers.c cli/output/servers.h cli/output/subnets.c \
	cli/output/subnets.h cli/output/view.c cli/output/view.h cli/output/windows.c \
	cli/output/xml.c cli/output/xml.h
