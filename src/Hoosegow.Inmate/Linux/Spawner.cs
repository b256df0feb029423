using System.Runtime.InteropServices;

namespace Hoosegow.Inmate.Linux;

/// <summary>Starts a program after the steps that were added, which its new process takes in order.</summary>
internal sealed unsafe class Spawner : IDisposable
{
    private const int RoomForActions = 256;

    private readonly byte* _actions = (byte*)NativeMemory.AllocZeroed(RoomForActions);

    public Spawner() => Check(Libc.posix_spawn_file_actions_init(_actions));

    public void AddOpen(string path, int flags, int target) =>
        Check(Libc.posix_spawn_file_actions_addopen(_actions, target, path, flags, mode: 0));

    public void AddCopy(int fd, int target) => Check(Libc.posix_spawn_file_actions_adddup2(_actions, fd, target));

    /// <summary>Returns 0, or the <see cref="Errno"/> of the first step that failed.</summary>
    public int TryStart(string program, string[] arguments, string[] environment, out int pid) =>
        Libc.posix_spawn(out pid, program, _actions, attributes: 0, [.. arguments, null], [.. environment, null]);

    public int Start(string program, string[] arguments, string[] environment)
    {
        Check(TryStart(program, arguments, environment, out var pid));
        return pid;
    }

    public void Dispose()
    {
        _ = Libc.posix_spawn_file_actions_destroy(_actions);
        NativeMemory.Free(_actions);
    }

    private static void Check(int error)
    {
        if (error != 0)
        {
            throw Errno.Failure("posix_spawn", error);
        }
    }
}
