# shellcheck shell=bash
# Shared by the scripts beside it. Leaves the shell in the top of the source tree.

set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/.."
source_dir=$PWD
unset MAKEFLAGS MAKELEVEL
export PATH=$PATH:/usr/sbin:/sbin PYTHONDONTWRITEBYTECODE=1

# Debian's names, with what shows on any system that the package is there.
build_needs=(
	autoconf=autoconf automake=automake libtool=libtoolize make=make gcc=cc pkgconf=pkg-config
	libc6-dev=/usr/include/stdio.h libxml2-dev=pc:libxml-2.0 libsystemd-dev=pc:libsystemd
	libnl-route-3-dev=pc:libnl-route-3.0 libinih-dev=pc:inih libjson-c-dev=pc:json-c
	libcurl4-openssl-dev=pc:libcurl libnl-genl-3-dev=pc:libnl-genl-3.0
	libcsv-dev=/usr/include/csv.h libsofia-sip-ua-dev=pc:sofia-sip-ua libssl-dev=pc:openssl
)

say() {
	printf '==> %s\n' "$*" >&2
}

as_root() {
	if ((EUID == 0)); then "$@"; else sudo "$@"; fi
}

is_present() {
	case $1 in
	pc:*) pkg-config --exists "${1#pc:}" ;;
	py:*) /usr/bin/python3 -c "import ${1#py:}" ;;
	deb:*) [[ $(dpkg-query -W -f '${Status}' "${1#deb:}") == *' installed' ]] ;;
	/*) [[ -e $1 ]] ;;
	*) command -v "$1" ;;
	esac >/dev/null 2>&1
}

# need PACKAGE=PROOF...: installs what the build needs and these. None starts a network service.
need() {
	local entry missing=()

	for entry in "${build_needs[@]}" "$@"; do
		is_present "${entry#*=}" || missing+=("${entry%%=*}")
	done
	((${#missing[@]} > 0)) || return 0

	if ! command -v apt-get >/dev/null || { ((EUID != 0)) && ! command -v sudo >/dev/null; }; then
		say "Install these packages (by their Debian names) and run this again: ${missing[*]}"
		exit 1
	fi
	say "Installing ${missing[*]}"
	as_root apt-get -qq update
	as_root env DEBIAN_FRONTEND=noninteractive \
		apt-get -qq install --no-install-recommends "${missing[@]}" >/dev/null
}

# configure_build NAME [ARGUMENT...]: sets up build/NAME, unless it is set up that way.
configure_build() {
	local directory=build/$1 from=../..
	shift

	[[ -x configure ]] || autoreconf --install >/dev/null 2>&1 || autoreconf --install
	mkdir -p "$directory"
	# Autoconf cannot build beside a tree that is configured itself, but it can from a copy.
	if [[ -f config.status ]]; then
		make -s distdir distdir=build/source >/dev/null
		from=../source
	fi
	grep -qsxF -- "$from $*" "$directory/configured" && return

	rm -rf "$directory" && mkdir "$directory"
	(cd "$directory" && "$from/configure" --quiet --prefix=/usr --sysconfdir=/etc "$@")
	printf '%s\n' "$from $*" >"$directory/configured"
}

# build NAME [ARGUMENT...]: builds it, and installs it into build/NAME/stage.
build() {
	local directory=$source_dir/build/$1

	say "Building in build/$1"
	configure_build "$@"
	make -s -C "$directory" -j"$(nproc)" >/dev/null
	rm -rf "$directory/stage"
	(umask 022 && make -s -C "$directory" install DESTDIR="$directory/stage") \
		>"$directory/install.log" 2>&1 || { cat "$directory/install.log" >&2 && return 1; }
}
