/*
 * Simulated time for the host. From a thread's first use of a device until that device is released,
 * the thread's sleeps take no real time and its monotonic clock follows the simulator. At other
 * times, and on other threads, both are real.
 */
#include "tests/standin/standin.h"

#include <errno.h>
#include <sys/syscall.h>

/* What reading the clock costs, so that a busy-wait ends after the time that it asks for. */
#define CLOCK_READ_NS 100
/* libusb cannot tell us that a program waits for a person, so a pause this long stands for that. */
#define IDLE_PAUSE_NS (20 * NS_PER_MS)

static _Thread_local struct {
	const struct standin_device *device; /* NULL: on real time */
	uint64_t sim_ns;
	uint64_t lead_ns; /* over real time, modulo 2^64, so that the clock never jumps */
} thread_clock;

static uint64_t to_ns(const struct timespec *time)
{
	return (uint64_t)time->tv_sec * NS_PER_S + (uint64_t)time->tv_nsec;
}

static struct timespec from_ns(uint64_t ns)
{
	return (struct timespec){ (time_t)(ns / NS_PER_S), (long)(ns % NS_PER_S) };
}

/* The linker sends the simulator's own calls here: its checkpoints and processor time are real. */
int __wrap_clock_gettime(clockid_t clock_id, struct timespec *tp);

int __wrap_clock_gettime(clockid_t clock_id, struct timespec *tp)
{
	return (int)syscall(SYS_clock_gettime, clock_id, tp);
}

static uint64_t real_ns(void)
{
	struct timespec now = { 0 };

	__wrap_clock_gettime(CLOCK_MONOTONIC, &now);
	return to_ns(&now);
}

static bool on_sim_time(void)
{
	if (thread_clock.device && !thread_clock.device->claim_count) {
		thread_clock.device = NULL;
		thread_clock.lead_ns = thread_clock.sim_ns - real_ns();
	}
	return thread_clock.device;
}

uint64_t standin_now_ns(void)
{
	return on_sim_time() ? thread_clock.sim_ns : real_ns() + thread_clock.lead_ns;
}

uint64_t standin_begin_io(struct standin_device *device, struct usb_port *port)
{
	thread_clock.sim_ns = standin_now_ns();
	thread_clock.device = device;
	if (device->clock == &thread_clock && thread_clock.sim_ns > device->clock_ns) {
		uint64_t pause_ns = thread_clock.sim_ns - device->clock_ns;

		if (pause_ns >= IDLE_PAUSE_NS)
			port->ops->idle_ns(port, pause_ns);
		else
			port->ops->sleep_ns(port, pause_ns);
	}
	return port->ops->now_ns(port);
}

void standin_end_io(struct standin_device *device, struct usb_port *port, uint64_t began_ns)
{
	thread_clock.sim_ns += port->ops->now_ns(port) - began_ns;
	device->clock = &thread_clock;
	device->clock_ns = thread_clock.sim_ns;
}

static bool is_monotonic(clockid_t clock)
{
	return clock == CLOCK_MONOTONIC || clock == CLOCK_MONOTONIC_RAW ||
	       clock == CLOCK_MONOTONIC_COARSE || clock == CLOCK_BOOTTIME;
}

int clock_gettime(clockid_t clock_id, struct timespec *tp)
{
	if (!is_monotonic(clock_id))
		return __wrap_clock_gettime(clock_id, tp);
	if (on_sim_time())
		thread_clock.sim_ns += CLOCK_READ_NS;
	*tp = from_ns(standin_now_ns());
	return 0;
}

int clock_nanosleep(clockid_t clock_id, int flags, const struct timespec *req, struct timespec *rem)
{
	struct timespec duration = *req;

	if (req->tv_sec < 0 || req->tv_nsec < 0 || req->tv_nsec >= (long)NS_PER_S)
		return EINVAL;
	if (flags & TIMER_ABSTIME) {
		struct timespec now;

		if (clock_gettime(clock_id, &now) != 0)
			return errno;
		duration = from_ns(to_ns(req) - MIN(to_ns(req), to_ns(&now)));
		rem = NULL;
	}
	if (!on_sim_time())
		return syscall(SYS_clock_nanosleep, clock_id, 0, &duration, rem) ? errno : 0;
	thread_clock.sim_ns += to_ns(&duration);
	return 0;
}

int nanosleep(const struct timespec *requested_time, struct timespec *remaining)
{
	int error = clock_nanosleep(CLOCK_MONOTONIC, 0, requested_time, remaining);

	if (error)
		errno = error;
	return error ? -1 : 0;
}

void standin_sleep_ns(uint64_t duration_ns)
{
	struct timespec duration = from_ns(duration_ns);

	nanosleep(&duration, NULL);
}

int usleep(useconds_t useconds)
{
	struct timespec duration = from_ns(useconds * NS_PER_US);

	return nanosleep(&duration, NULL);
}

unsigned sleep(unsigned seconds)
{
	struct timespec left = { .tv_sec = seconds };

	return nanosleep(&left, &left) ? (unsigned)left.tv_sec : 0;
}
