using System.Runtime.InteropServices;

namespace Hoosegow.Inmate.Linux;

/// <summary>
/// Starts a program after the steps that were added, which its new process takes in order. The process leads a group
/// of its own, and neither ignores nor blocks any signal.
/// </summary>
internal sealed unsafe class Spawner : IDisposable
{
    private const int RoomForActions = 256;

    private static readonly byte* Attributes = CleanSlate();

    private readonly byte* _actions = (byte*)NativeMemory.AllocZeroed(RoomForActions);

    public Spawner() => Check(Libc.posix_spawn_file_actions_init(_actions));

    public void AddOpen(string path, int flags, int target) =>
        Check(Libc.posix_spawn_file_actions_addopen(_actions, target, path, flags, mode: 0));

    public void AddCopy(int fd, int target) => Check(Libc.posix_spawn_file_actions_adddup2(_actions, fd, target));

    public void AddChangeOfFolder(string path) => Check(Libc.posix_spawn_file_actions_addchdir_np(_actions, path));

    /// <summary>Returns 0, or the <see cref="Errno"/> of the first step that failed.</summary>
    public int TryStart(string program, string[] arguments, string[] environment, out int pid) =>
        Libc.posix_spawn(out pid, program, _actions, Attributes, [.. arguments, null], [.. environment, null]);

    public void Dispose()
    {
        _ = Libc.posix_spawn_file_actions_destroy(_actions);
        NativeMemory.Free(_actions);
    }

    private static byte* CleanSlate()
    {
        const int RoomForAttributes = 512;
        const int SizeOfSignalSet = 128;
        const short SetGroup = 2;
        const short SetDefaultActions = 4;
        const short SetMask = 8;
        var attributes = (byte*)NativeMemory.AllocZeroed(RoomForAttributes);
        Check(Libc.posix_spawnattr_init(attributes));
        Check(Libc.posix_spawnattr_setflags(attributes, SetGroup | SetDefaultActions | SetMask));

        // Not sigfillset, which leaves out the C library's own signals. The child would then ignore those.
        Span<byte> everySignal = stackalloc byte[SizeOfSignalSet];
        everySignal.Fill(byte.MaxValue);
        Check(Libc.posix_spawnattr_setsigdefault(attributes, everySignal));
        return attributes;
    }

    private static void Check(int error)
    {
        if (error != 0)
        {
            throw Errno.Failure("posix_spawn", error);
        }
    }
}
