#!/usr/bin/env bash
# Builds a Debian package into target/, and prints its path.
source "$(dirname "$0")/lib.sh"
find_server
is_debians_server || die "a package is for Debian's own PostgreSQL, and $bindir is not that"
need_commands dpkg-shlibdeps dpkg-dev
scripts/build.sh

package=postgresql-$major-atoll
architecture=$(dpkg --print-architecture)
folder=$(mktemp -d)
trap 'rm -rf "$folder"' EXIT
root=$folder/debian/$package

install_into "$root"
strip --strip-unneeded "$root$pkglibdir/atoll.so"
install -d "$root/usr/share/doc/$package"
{ cat LICENSE; scripts/credits.sh; } >"$root/usr/share/doc/$package/copyright"
install -d "$root/DEBIAN"
# dpkg-shlibdeps insists on being in a source package.
touch "$folder/debian/control"
libraries=$(cd "$folder" && dpkg-shlibdeps -O --warnings=0 "$root$pkglibdir/atoll.so")
cat >"$root/DEBIAN/control" <<END
Package: $package
Version: $version
Architecture: $architecture
Maintainer: The atoll contributors
Installed-Size: $(du -sk "$root/usr" | cut -f1)
Depends: postgresql-$major, ${libraries#*=}
Suggests: postgresql-$major-postgis-3
Section: database
Priority: optional
Description: exact, fast spatial queries on the globe for PostgreSQL
 The type geodetic, its relations and distances, and the index method atoll.
 The companion extension atoll_postgis adds casts to and from PostGIS's types.
END
file=$target/${package}_${version}_$architecture.deb
dpkg-deb --root-owner-group --build "$root" "$file" >/dev/null
echo "$file"
