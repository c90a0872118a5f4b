# NOT RUN ON FEDORA. The tests build and install this with Debian's rpm, which checks neither the
# names of the dependencies nor the systemd macros. See docs/packaging.md before publishing it.

Name:           civicd
Version:        0.3.0
Release:        1%{?dist}
Summary:        Service that tells programs the host's street address
License:        MIT
Source0:        %{name}-%{version}.tar.xz

BuildRequires:  gcc
BuildRequires:  libcsv-devel
BuildRequires:  make
BuildRequires:  pkgconfig(check)
BuildRequires:  pkgconfig(inih)
BuildRequires:  pkgconfig(json-c)
BuildRequires:  pkgconfig(libcurl)
BuildRequires:  pkgconfig(libnl-genl-3.0)
BuildRequires:  pkgconfig(libnl-route-3.0)
BuildRequires:  pkgconfig(libsystemd)
BuildRequires:  pkgconfig(libxml-2.0)
BuildRequires:  pkgconfig(openssl)
BuildRequires:  pkgconfig(sofia-sip-ua)
BuildRequires:  systemd-rpm-macros
Requires:       dbus
Requires:       libcivic%{?_isa} = %{version}-%{release}
Requires:       libcurl%{?_isa}
Requires(post): systemd
Recommends:     polkit

%description
A DHCP server or a switch (LLDP-MED) can hand out a civic address and
coordinates. civicd gets them beside any network manager, or from a site's own
table, and serves them on D-Bus as PIDF-LO to softphones and desktop location
services. It sends DHCPINFORM and LLDP packets unless told not to.

%package sip
Summary:        Relay that adds the host's location to a softphone's emergency calls
Requires:       %{name}%{?_isa} = %{version}-%{release}

%description sip
civicd-sip is an outbound proxy on loopback for unmodified SIP phones. It helps
only where the provider reads PIDF-LO, and does nothing until a user runs
"civicd-sip setup".

%package -n libcivic
Summary:        Library for civic addresses as DHCP options and PIDF-LO

%description -n libcivic
libcivic converts civic addresses (RFC 4776, RFC 6848) and coordinates
(RFC 6225) between DHCP options and XML.

%package -n libcivic-devel
Summary:        Header and manual page for libcivic
Requires:       libcivic%{?_isa} = %{version}-%{release}

%description -n libcivic-devel
The header, the pkg-config file, the manual page and example programs.

%prep
%autosetup

%build
%configure --enable-sip --with-libcurl \
    --with-systemdsystemunitdir=%{_unitdir} --with-systemduserunitdir=%{_userunitdir} \
    --with-sysusersdir=%{_sysusersdir} --with-tmpfilesdir=%{_tmpfilesdir}
%make_build

%install
%make_install
rm %{buildroot}%{_libdir}/libcivic.la
# These are where Debian's DHCP clients look.
rm -r %{buildroot}%{_sysconfdir}/dhcp/dhclient-*-hooks.d %{buildroot}%{_prefix}/lib/dhcpcd
install -D -m 755 -t %{buildroot}%{_sysconfdir}/dhcp/dhclient.d hooks/dhclient/civicd.sh

%check
%make_build check

%post
# The bus resolves the user in our policy when it reads it, so the user comes first.
systemd-sysusers civicd.conf || :
systemd-tmpfiles --create civicd.conf || :
if [ -d /run/systemd/system ]; then
    systemctl reload dbus.service || :
fi
%systemd_post civicd.service

%preun
%systemd_preun civicd.service

%postun
%systemd_postun_with_restart civicd.service

%files
%license LICENSE
%doc NEWS README.md docs/*.md docs/*.png docs/*.svg examples/site.csv
%dir %{_sysconfdir}/civicd
%config(noreplace) %{_sysconfdir}/dhcp/civicd.conf
%{_sysconfdir}/dhcp/dhclient.d/civicd.sh
%{_bindir}/civicctl
%{_sbindir}/civicd
%{_libexecdir}/civicd/
%{_libexecdir}/dhcpcd-hooks/
%{_unitdir}/civicd*
%{_unitdir}/dhcpcd*.service.d/
%{_userunitdir}/civicd-notify.service
%{_sysusersdir}/civicd.conf
%{_tmpfilesdir}/civicd.conf
%{_datadir}/bash-completion/
%{_datadir}/civicd/
%{_datadir}/dbus-1/*/org.civicd.*
%{_datadir}/polkit-1/actions/org.civicd.policy
%{_datadir}/zsh/
%{_mandir}/man1/civicctl*
%{_mandir}/man[58]/*

%files sip
%{_bindir}/civicd-sip
%{_userunitdir}/civicd-sip.service
%{_mandir}/man1/civicd-sip.1*

%files -n libcivic
%license LICENSE
%{_libdir}/libcivic.so.0*

%files -n libcivic-devel
%doc examples/*.c examples/*.py examples/Makefile
%{_includedir}/civic.h
%{_libdir}/libcivic.so
%{_libdir}/pkgconfig/libcivic.pc
%{_mandir}/man3/libcivic.3*
