#include "cli/terminal.h"

#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <time.h>
#include <unistd.h>

#include "base/utf8.h"
#include "base/util.h"

#define REDRAW_NS (100 * NS_PER_MS)
#define BAR_CELLS 24

bool cli_is_terminal(FILE *stream)
{
	const char *type = getenv("TERM");

	return isatty(fileno(stream)) && !(type && strcmp(type, "dumb") == 0);
}

unsigned cli_terminal_columns(FILE *stream)
{
	struct winsize size;

	return ioctl(fileno(stream), TIOCGWINSZ, &size) == 0 && size.ws_col ? size.ws_col : 80;
}

void cli_put_coloured(FILE *stream, enum cli_colour colour, const char *text)
{
	static const char *const codes[] = {
		[CLI_RED] = "31", [CLI_GREEN] = "32", [CLI_YELLOW] = "33"
	};
	const char *no_colour = getenv("NO_COLOR");

	if (colour == CLI_PLAIN || (no_colour && *no_colour) || !cli_is_terminal(stream))
		fputs(text, stream);
	else
		fprintf(stream, "\033[1;%sm%s\033[0m", codes[colour], text);
}

/* C0 and C1 controls, and the marks that reorder the text around them. */
static bool is_control(uint32_t code)
{
	return code < 0x20 || (code >= 0x7f && code < 0xa0) || (code >= 0x202a && code <= 0x202e) ||
	       (code >= 0x2066 && code <= 0x2069);
}

void cli_put_safely(FILE *stream, const char *text, const char *line_end)
{
	for (const char *end = text + strlen(text); text < end;) {
		uint32_t code;
		size_t length = utf8_decode(text, end, &code);

		if (*text == '\n') {
			fputs(line_end, stream);
		} else if (length && !is_control(code)) {
			fwrite(text, 1, length, stream);
		} else {
			fprintf(stream, "\\x%02x", (uint8_t)*text);
			length = 1;
		}
		text += length;
	}
}

static uint64_t now_ns(void)
{
	struct timespec now;

	clock_gettime(CLOCK_MONOTONIC, &now);
	return (uint64_t)now.tv_sec * NS_PER_S + (uint64_t)now.tv_nsec;
}

static void draw(const struct cli_progress *progress, uint64_t done, uint64_t total)
{
	double seconds = (double)(progress->drawn_ns - progress->started_ns) / (double)NS_PER_S;
	double rate = seconds > 0 ? (double)(done - progress->first_done) / seconds : 0;
	size_t filled = (size_t)(done * BAR_CELLS / total);
	char bar[BAR_CELLS + 1] = { 0 };
	char pace[64] = "";
	char line[160];

	memset(bar, '#', filled);
	memset(bar + filled, '-', BAR_CELLS - filled);
	if (rate > 0) {
		unsigned left = (unsigned)((double)(total - done) / rate + 0.999);
		bool large = rate >= MIB(1);

		snprintf(pace, sizeof(pace), "  %.1f %s/s  %u:%02u left",
			 rate / (large ? MIB(1) : KIB(1)), large ? "MiB" : "KiB", left / 60,
			 left % 60);
	}
	snprintf(line, sizeof(line), "%-9s [%s] %3u%%%s", progress->activity, bar,
		 (unsigned)(done * 100 / total), pace);
	fprintf(stderr, "\r%.*s\033[K", (int)cli_terminal_columns(stderr) - 1, line);
	fflush(stderr);
}

void cli_progress_update(struct cli_progress *progress, const char *activity, uint64_t done,
			 uint64_t total)
{
	if (!progress->enabled || !total)
		return;

	uint64_t now = now_ns();

	if (activity != progress->activity || done == 0) {
		progress->activity = activity;
		progress->first_done = done;
		progress->started_ns = now;
	} else if (done < total && now - progress->drawn_ns < REDRAW_NS) {
		return;
	}
	progress->drawn_ns = now;
	progress->visible = true;
	draw(progress, MIN(done, total), total);
}

void cli_progress_clear(struct cli_progress *progress)
{
	if (progress->visible) {
		fputs("\r\033[K", stderr);
		fflush(stderr);
	}
	progress->visible = false;
}
