/* SPDX-License-Identifier: MIT */
#include "daemon/publish/admit.h"

#include <endian.h>
#include <errno.h>
#include <stdint.h>
#include <sys/xattr.h>
#include <unistd.h>

#include <linux/posix_acl.h>
#include <linux/posix_acl_xattr.h>

/* Without CAP_CHOWN we cannot give a file away, but its owner may name a second user. */
int admit_user(const char *path, uid_t user, bool may_write)
{
	const __le16 granted = htole16(may_write ? ACL_READ | ACL_WRITE : ACL_READ);
	const __le32 nobody = htole32((uint32_t)ACL_UNDEFINED_ID);
	const struct {
		struct posix_acl_xattr_header header;
		struct posix_acl_xattr_entry entries[5];
	} acl = {
		{ htole32(POSIX_ACL_XATTR_VERSION) },
		{
			{ htole16(ACL_USER_OBJ), htole16(ACL_READ | ACL_WRITE), nobody },
			{ htole16(ACL_USER), granted, htole32(user) },
			{ htole16(ACL_GROUP_OBJ), 0, nobody },
			{ htole16(ACL_MASK), granted, nobody },
			{ htole16(ACL_OTHER), 0, nobody },
		},
	};

	int r = geteuid() == 0 ? lchown(path, user, (gid_t)-1)
			       : lsetxattr(path, "system.posix_acl_access", &acl, sizeof(acl), 0);
	return r < 0 ? -errno : 0;
}
