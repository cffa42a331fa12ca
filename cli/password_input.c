#include "cli/password_input.h"

#include <fcntl.h>
#include <signal.h>
#include <string.h>
#include <strings.h>
#include <termios.h>
#include <unistd.h>

#include "base/durable.h"
#include "base/number.h"
#include "core/device/device.h"
#include "core/text/input.h"
#include "core/text/text.h"

#define DIGITS (2 * NOR_PASSWORD_BYTES)
#define DIGITS_PER_WORD 4
#define LARGEST_FILE KIB(4)
/* A terminal passes on no line longer than this, so none of it is left for the shell. */
#define LONGEST_LINE 4096
#define FORM_ADVICE "write the 64 bits as 16 hex digits, with nothing else"

static size_t separator_length(const char *text)
{
	static const char no_break_space[] = "\xc2\xa0";

	if (strncmp(text, no_break_space, strlen(no_break_space)) == 0)
		return strlen(no_break_space);
	return strspn(text, " \t\n,:-_");
}

/* The digits are words 0 to 3 as the datasheet writes them. Returns what is wrong, or NULL. */
static const char *parse(const char *text, uint8_t *password)
{
	size_t count = 0;

	memset(password, 0, NOR_PASSWORD_BYTES);
	while (*text) {
		int digit = number_hex_digit(*text);
		size_t skipped = separator_length(text);

		if (count % DIGITS_PER_WORD == 0 && strncasecmp(text, "0x", 2) == 0)
			skipped = 2;
		if (skipped) {
			text += skipped;
			continue;
		}
		if (digit < 0)
			return "a character that is not a hex digit";
		if (count == DIGITS)
			return "too many digits";

		uint8_t *byte = &password[(count++ / 2) ^ 1]; /* each word's low byte is first */

		*byte = (uint8_t)(*byte << 4 | digit);
		text++;
	}
	return count == DIGITS ? NULL : "too few digits";
}

static bool read_file(const struct cli_call *call, const char *name, uint8_t *password,
		      struct nor_error *error)
{
	const struct nor_path path = cli_call_path(call, name);
	struct nor_text text;

	/* The usual error would repeat the name. */
	if (!parse(name, password) && access(path.text, F_OK) != 0)
		return nor_fail(
			error, NOR_ERR_USAGE,
			"put it in a file, or leave the option out to be asked for it",
			"--password-file takes the name of a file, not the password itself");
	if (!nor_text_read(path.text, LARGEST_FILE, &text, error))
		return false;

	const char *problem = parse(text.data, password);

	explicit_bzero(text.data, text.length);
	nor_text_free(&text);
	return !problem ||
	       nor_fail(error, NOR_ERR_FILE, FORM_ADVICE, "%s is not a password: it has %s",
			nor_input_name(path.text), problem);
}

/*
 * Ctrl-C is made to end the line, and raised only once the echo is back. With getpass(3) it would
 * do nothing at all.
 */
static bool read_hidden(const char *prompt, char line[LONGEST_LINE + 1], struct nor_error *error)
{
	struct termios usual;

	if (tcgetattr(STDIN_FILENO, &usual) != 0)
		return nor_fail_errno(error, "read", "the password");

	struct termios hidden = usual;

	hidden.c_lflag = (hidden.c_lflag & ~(tcflag_t)(ECHO | ECHONL | ISIG)) | ICANON;
	hidden.c_cc[VEOL] = usual.c_cc[VINTR];
	if (tcsetattr(STDIN_FILENO, TCSAFLUSH, &hidden) != 0)
		return nor_fail_errno(error, "hide", "the password");

	/* Standard error may be a log, where nobody would see the question. */
	int terminal = open("/dev/tty", O_WRONLY | O_CLOEXEC | O_NOCTTY);
	int screen = terminal >= 0 ? terminal : STDERR_FILENO;

	(void)write_fully(screen, prompt, strlen(prompt));

	ssize_t length = read(STDIN_FILENO, line, LONGEST_LINE);
	bool done = length >= 0 || nor_fail_errno(error, "read", "the password");

	(void)tcsetattr(STDIN_FILENO, TCSAFLUSH, &usual);
	(void)write_fully(screen, "\n", 1);
	if (terminal >= 0)
		close(terminal);
	if (length <= 0 || (cc_t)line[length - 1] != usual.c_cc[VINTR])
		return done;
	explicit_bzero(line, LONGEST_LINE);
	(void)raise(SIGINT);
	return nor_fail(error, NOR_ERR_USAGE, "repeat the command", "no password was given");
}

static bool ask(const char *prompt, uint8_t *password, struct nor_error *error)
{
	char line[LONGEST_LINE + 1] = { 0 };

	if (!read_hidden(prompt, line, error))
		return false;

	const char *problem = parse(line, password);

	explicit_bzero(line, sizeof(line));
	return !problem || nor_fail(error, NOR_ERR_USAGE, FORM_ADVICE,
				    "what was typed is not a password: it has %s", problem);
}

static bool ask_again(const uint8_t *password, struct nor_error *error)
{
	uint8_t again[NOR_PASSWORD_BYTES] = { 0 };
	bool same =
		ask("Once more: ", again, error) &&
		(memcmp(again, password, sizeof(again)) == 0 ||
		 nor_fail(error, NOR_ERR_USAGE, "repeat the command", "the two passwords differ"));

	explicit_bzero(again, sizeof(again));
	return same;
}

bool cli_prepare_password(struct cli_call *call, struct nor_error *error)
{
	const char *name = cli_text(call->options, CLI_PASSWORD_FILE);
	uint8_t *password = cli_allocate_prepared(call, NOR_PASSWORD_BYTES, error);
	bool can_ask = !call->folder && isatty(STDIN_FILENO);

	if (!password)
		return false;
	if (name && !(can_ask && strcmp(name, "-") == 0))
		return read_file(call, name, password, error);
	/*
	 * Nobody is made to type for a step that will be refused. The refusal waits until the part
	 * is known, and meanwhile this is the factory's password, which no one-way step accepts.
	 */
	memset(password, 0xff, NOR_PASSWORD_BYTES);
	if (!call->folder && !cli_check_consent(call->command->one_way_step, call->options, NULL))
		return true;
	if (!can_ask)
		return nor_fail(error, NOR_ERR_USAGE,
				"give --password-file FILE; - is standard input",
				"the password cannot be asked for here");
	return ask("Password (16 hex digits): ", password, error) &&
	       (call->command->password != CLI_NEW_PASSWORD || ask_again(password, error));
}

void cli_release_password(void *prepared)
{
	explicit_bzero(prepared, NOR_PASSWORD_BYTES);
}
