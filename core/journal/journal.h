/*
 * What must be undone or finished if this run dies: the locks that it lifts, and the bytes that
 * an erase takes from beside the image. Both reach the rescue file before the chip changes.
 *
 * A job begins the journal, records what it needs, unlocks, works, and then commits or aborts.
 * What an interrupted run has left in the rescue file is called pending.
 */
#pragma once

#include "core/journal/rescue_file.h"

enum nor_journal_use {
	/* Lifts only read locks, and does without a rescue file if none can be written. */
	NOR_JOURNAL_READ,
	/* A dry run or a test: it leaves what is pending as it is. */
	NOR_JOURNAL_TRY,
	/* Restores the pending locks too. The job must write the pending bytes, or record them. */
	NOR_JOURNAL_WRITE,
	/* The user sets locks, so none is lifted, and none is restored at the end. */
	NOR_JOURNAL_SET_LOCKS,
};

struct nor_journal_options {
	enum nor_journal_use use;
	/* The rescue file that the user says is this chip's, or NULL for the one named for it. */
	const char *rescue_file;
	bool set_aside; /* start with nothing pending, and rename the chip's rescue file */
};

/* What a job that failed knows of the bytes. */
enum nor_journal_bytes {
	NOR_BYTES_UNTOUCHED, /* it has written nothing, so the pending ones stay in the file */
	NOR_BYTES_AT_RISK,   /* those that it recorded stay */
	NOR_BYTES_IN_CHIP,   /* all have been read back */
};

/* Jobs may read `locks`, `refused` and `file`; the rest is private. */
struct nor_journal {
	struct nor_locks locks; /* as they are now */
	bool refused; /* the chip has ignored an unlock, so its volatile locks are fixed */
	struct nor_rescue_file file;

	struct nor_device *device;
	enum nor_journal_use use;
	struct nor_rescue_record record; /* the pending bytes; the pending locks, then our own */
	size_t pending_locks;
	size_t lifted_locks;	/* so many of record.locks, the pending ones included, are off */
	struct nor_image bytes; /* our own, which replace the pending ones once `has_bytes` */
	bool has_bytes;
};

/* Commit or abort it whatever the result. */
bool nor_journal_begin(struct nor_journal *journal, struct nor_device *device,
		       struct nor_journal_options options, struct nor_error *error);

/* These record the locks over a range, for the next nor_journal_unlock to lift. */
bool nor_journal_record_read_locks(struct nor_journal *journal, struct nor_range range,
				   struct nor_error *error);
bool nor_journal_record_write_locks(struct nor_journal *journal, struct nor_range range,
				    struct nor_error *error);
/* Records the bytes that an erase will take, and those pending ones that are still to go back. */
bool nor_journal_record_bytes(struct nor_journal *journal, const struct nor_image *kept,
			      const struct nor_image *replayed, struct nor_error *error);
/*
 * Stores what has been recorded, and then lifts those locks. A read lock that stays is an error; a
 * write lock that stays becomes an obstacle.
 */
bool nor_journal_unlock(struct nor_journal *journal, struct nor_error *error);

/* Both set the locks again, and store or remove the rescue file. An abort returns false. */
bool nor_journal_commit(struct nor_journal *journal, struct nor_error *error);
bool nor_journal_abort(struct nor_journal *journal, enum nor_journal_bytes bytes,
		       struct nor_error *error);

/* For a job that records no bytes: commits it if it has `succeeded`, and otherwise aborts it. */
static inline bool nor_journal_end(struct nor_journal *journal, bool succeeded,
				   struct nor_error *error)
{
	return succeeded ? nor_journal_commit(journal, error)
			 : nor_journal_abort(journal, NOR_BYTES_UNTOUCHED, error);
}

/* A block in the range whose write lock cannot be lifted, or NULL. */
const struct nor_lock_block *nor_journal_obstacle(const struct nor_journal *journal,
						  struct nor_range range);
/* The journal finds out why a block is locked when an unlock fails, or when it is told to here. */
bool nor_journal_find_causes(struct nor_journal *journal, struct nor_error *error);

/* With NOR_JOURNAL_SET_LOCKS: sets the pending locks in `wanted`. */
void nor_journal_add_pending_locks(const struct nor_journal *journal, struct nor_locks *wanted);
/* Stores the write locks of `kept` in place of the pending ones; with NULL, none. */
bool nor_journal_replace_pending_locks(struct nor_journal *journal, const struct nor_locks *kept,
				       struct nor_error *error);

const struct nor_image *nor_journal_pending_bytes(const struct nor_journal *journal);
/* Copies what is pending to a file that no run looks for, and gives its `path`. */
bool nor_journal_keep_copy(const struct nor_journal *journal, char path[PATH_MAX],
			   struct nor_error *error);

/* Calls `visit` with the bytes of each rescue file that may be this chip's but is not known to. */
typedef bool nor_journal_visit(void *user, const char *path, const struct nor_image *bytes,
			       struct nor_error *error);
bool nor_journal_each_unidentified(const struct nor_device *device, nor_journal_visit *visit,
				   void *user, struct nor_error *error);
/* Warns if an interrupted run has left a file that is, or may be, this chip's. */
void nor_journal_warn_if_pending(const struct nor_device *device);
