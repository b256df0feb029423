using Hoosegow.Inmate.Linux;

namespace Hoosegow.Inmate.Isolation;

/// <summary>
/// What a call can leave in the kernel, read by system calls, since not every kernel's /proc shows it. A reading that
/// fails throws <see cref="IOException"/>, unless the system call that would change the same thing is missing or
/// forbidden too. Then no call can have used it.
/// </summary>
internal static unsafe class Kernel
{
    // Arguments with which a system call that works changes nothing, and fails with EINVAL or ENOENT.
    private const int Invalid = -1;
    private const int UnusedKey = 0x686f6f73;

    private static readonly SystemCall GetLimit = new("prlimit64", X64: 302, Arm64: 261);
    private static readonly SystemCall GetPriority = new("getpriority", X64: 140, Arm64: 141);
    private static readonly SystemCall GetScheduler = new("sched_getscheduler", X64: 145, Arm64: 120);
    private static readonly SystemCall GetAffinity = new("sched_getaffinity", X64: 204, Arm64: 123);
    private static readonly SystemCall GetAttributes = new("sched_getattr", X64: 315, Arm64: 275);
    private static readonly SystemCall SetAttributes = new("sched_setattr", X64: 314, Arm64: 274);
    private static readonly SystemCall GetIoPriority = new("ioprio_get", X64: 252, Arm64: 31);
    private static readonly SystemCall SetIoPriority = new("ioprio_set", X64: 251, Arm64: 30);
    private static readonly SystemCall ControlMemory = new("shmctl", X64: 31, Arm64: 195);
    private static readonly SystemCall GetMemory = new("shmget", X64: 29, Arm64: 194);
    private static readonly SystemCall ControlSemaphores = new("semctl", X64: 66, Arm64: 191);
    private static readonly SystemCall GetSemaphores = new("semget", X64: 64, Arm64: 190);
    private static readonly SystemCall ControlQueue = new("msgctl", X64: 71, Arm64: 187);
    private static readonly SystemCall GetQueue = new("msgget", X64: 68, Arm64: 186);
    private static readonly SystemCall OpenPosixQueue = new("mq_open", X64: 240, Arm64: 180);

    public static string LimitsOf(int pid)
    {
        const int LimitCount = 16;
        const int LimitSize = 16;
        var limits = stackalloc byte[LimitCount * LimitSize];
        for (var resource = 0; resource < LimitCount; resource++)
        {
            var limit = (nint)(limits + (resource * LimitSize));
            GetLimit.Require(Libc.syscall(GetLimit.Number, pid, resource, d: limit));
        }

        return Convert.ToHexString(new Span<byte>(limits, LimitCount * LimitSize));
    }

    /// <summary>Counts them with or without a key. Each command fills a structure that starts with ints.</summary>
    public static int CountSystemVObjects()
    {
        const int MemoryInfo = 14;
        const int SemaphoreInfo = 19;
        const int QueueInfo = 12;
        const int IndexOfSemaphoreCount = 7;
        var memory = stackalloc int[32];
        var semaphores = stackalloc int[32];
        var queues = stackalloc int[32];

        var result = Libc.syscall(ControlMemory.Number, b: MemoryInfo, c: (nint)memory);
        ControlMemory.RequireIfUsable(result, GetMemory, UnusedKey);
        result = Libc.syscall(ControlSemaphores.Number, c: SemaphoreInfo, d: (nint)semaphores);
        ControlSemaphores.RequireIfUsable(result, GetSemaphores, UnusedKey);
        result = Libc.syscall(ControlQueue.Number, b: QueueInfo, c: (nint)queues);
        ControlQueue.RequireIfUsable(result, GetQueue, UnusedKey);
        return memory[0] + semaphores[IndexOfSemaphoreCount] + queues[0];
    }

    public static bool HasPosixQueues()
    {
        fixed (byte* unusedName = "hoosegow-probe\0"u8)
        {
            return OpenPosixQueue.IsUsable((nint)unusedName);
        }
    }

    public static string SchedulingOf(int thread)
    {
        const int PriorityOfProcess = 0;
        const int IoPriorityOfProcess = 1;
        const int CpusSize = 1024;
        const int AttributesSize = 56;
        var cpus = stackalloc byte[CpusSize];
        var attributes = stackalloc byte[AttributesSize];

        var priority = GetPriority.Require(Libc.syscall(GetPriority.Number, PriorityOfProcess, thread));
        var scheduler = GetScheduler.Require(Libc.syscall(GetScheduler.Number, thread));
        var cpusLength = GetAffinity.Require(Libc.syscall(GetAffinity.Number, thread, CpusSize, (nint)cpus));
        var result = Libc.syscall(GetAttributes.Number, thread, (nint)attributes, AttributesSize);
        GetAttributes.RequireIfUsable(result, SetAttributes, Invalid);
        var ioPriority = Libc.syscall(GetIoPriority.Number, IoPriorityOfProcess, thread);
        GetIoPriority.RequireIfUsable(ioPriority, SetIoPriority, Invalid);

        var affinity = Convert.ToHexString(new Span<byte>(cpus, (int)cpusLength));
        var schedule = Convert.ToHexString(new Span<byte>(attributes, AttributesSize));
        return $"{priority} {scheduler} {ioPriority} {affinity} {schedule}";
    }

    private sealed record SystemCall(string Name, int X64, int Arm64)
    {
        public int Number => Libc.IsX64 ? X64 : Arm64;

        public nint Require(nint result)
        {
            Errno.Check(result, Name);
            return result;
        }

        public void RequireIfUsable(nint result, SystemCall changer, nint harmlessArgument)
        {
            var error = Errno.Last;
            if (result < 0 && changer.IsUsable(harmlessArgument))
            {
                throw Errno.Failure(Name, error);
            }
        }

        /// <summary>False if the kernel lacks this system call, or seccomp forbids it.</summary>
        public bool IsUsable(nint harmlessArgument) =>
            Libc.syscall(Number, harmlessArgument) >= 0 || Errno.Last is not (Errno.NoSuchCall or Errno.NotPermitted);
    }
}
