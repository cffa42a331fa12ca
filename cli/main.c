#include <fcntl.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "cli/complete.h"
#include "cli/execute.h"
#include "cli/help.h"

/* A file opened while one of these is closed would take its place, and receive our messages. */
static void occupy_standard_streams(void)
{
	for (int fd = STDIN_FILENO; fd <= STDERR_FILENO; fd++)
		if (fcntl(fd, F_GETFD) < 0 && open("/dev/null", O_RDONLY) < 0)
			_exit(NOR_ERR_FILE);
}

static void report_command(struct cli_report *report, const struct cli_options *options)
{
	size_t matched;
	const struct cli_command *command = cli_command_find(&options->words, &matched, NULL);
	const char *rest = command ? strchr(command->name, ' ') : NULL;

	if (options->words.count)
		cli_set(report, "command", cli_json_text(options->words.items[0]));
	if (rest)
		cli_set(report, "subcommand", json_string(rest + 1));
	if (cli_given(options, CLI_SIM))
		cli_set(report, "bench_seconds", json_real(0));
	if (cli_given(options, CLI_DRY_RUN))
		cli_set(report, "dry_run", json_true());
}

static bool dispatch(struct cli_report *report, const struct cli_options *options,
		     struct nor_error *error)
{
	struct cli_words topic = options->words;
	struct cli_call call;

	if (cli_given(options, CLI_VERSION)) {
		cli_print(report, "norprog %s\n", NORPROG_VERSION);
		cli_set(report, "version", json_string(NORPROG_VERSION));
		return true;
	}
	if (topic.count && strcmp(topic.items[0], "help") == 0) {
		topic.items++;
		topic.count--;
	}
	if (cli_given(options, CLI_HELP) || topic.count < options->words.count)
		return cli_help(report, &topic, error);
	return cli_call_resolve(&call, options, report, error) && cli_execute(&call, error);
}

int main(int argc, char **argv)
{
	struct cli_options options;
	struct cli_report report;
	struct nor_error error = { 0 };

	if (argc > 1 && strcmp(argv[1], CLI_COMPLETE_WORD) == 0) {
		cli_complete(argv + 2, (size_t)argc - 2);
		return NOR_OK;
	}
	occupy_standard_streams();
	/* Each message goes out in one write, so that those of parallel runs do not mingle. */
	setvbuf(stderr, NULL, _IOLBF, BUFSIZ);

	bool done = cli_options_parse(&options, argv + 1, argc > 0 ? (size_t)argc - 1 : 0, &error);

	done &= cli_report_init(&report, &options, &error);
	report_command(&report, &options);
	done = done && dispatch(&report, &options, &error);

	int code = cli_report_finish(&report, done ? NULL : &error);

	cli_report_free(&report);
	cli_options_free(&options);
	return code;
}
