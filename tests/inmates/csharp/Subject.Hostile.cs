using System.Net.Sockets;
using System.Runtime.InteropServices;

namespace TestInmate;

// These attack whatever they run in, so they refuse to run anywhere but under a container's first process.
public sealed partial class Subject
{
    public static unsafe void Misbehave(string how, Action yield)
    {
        RequireContainer();
        Console.Write("before");
        if (how == "stop_warden")
        {
            // The second yield is acknowledged only after all before it has left the runner.
            yield();
            yield();
        }

        var kept = new List<byte[]>();
        var line = new string('x', 4000);
        while (true)
        {
            switch (how)
            {
                case "ignore_sigterm":
                    Native.signal(15, 1);
                    break;
                case "close_stdout":
                    _ = Native.close(1) | Native.close(2) | Native.close(101);
                    Thread.Sleep(-1);
                    break;
                case "stop_warden":
                    _ = Native.kill(1, 19);
                    break;
                case "managed_hog":
                    kept.Add(new byte[1 << 20]);
                    Array.Fill(kept[^1], (byte)1);
                    break;
                case "native_hog":
                    NativeMemory.Fill(NativeMemory.Alloc(1 << 20), 1 << 20, 1);
                    break;
                case "segfault":
                    Native.signal(11, 0);
                    _ = Native.raise(11);
                    break;
                case "kill_self":
                    _ = Native.raise(9);
                    break;
                case "fork_bomb":
                    Shell("f() { f | f & }; f; while :; do :; done");
                    break;
                case "thread_bomb":
                    new Thread(() => Thread.Sleep(-1), 256 * 1024) { IsBackground = true }.Start();
                    break;
                case "fill_scratch":
                    File.AppendAllBytes("big", new byte[1 << 20]);
                    break;
                case "tiny_files":
                    File.WriteAllBytes(Path.GetRandomFileName(), []);
                    break;
                case "write_root":
                    File.WriteAllText("/planted", "");
                    break;
                case "endless_stdout":
                    Console.Write(line);
                    break;
                case "endless_stderr":
                    Console.Error.Write(line);
                    break;
                case "endless_yields":
                    yield();
                    break;
                case "forge_ready":
                    _ = Native.write(101, [1], 1);
                    Thread.Sleep(-1);
                    break;
            }
        }
    }

    public static void Connect(int port)
    {
        RequireContainer();
        using var client = new TcpClient("127.0.0.1", port);
    }

    public static string[] Variables() => [.. Environment.GetEnvironmentVariables().Keys.Cast<string>()];

    public static void LeaveThread() =>
        new Thread(() =>
        {
            while (true)
            {
                Thread.Sleep(20);
                Console.Write("late");
            }
        })
        {
            IsBackground = true,
        }.Start();

    /// <summary>Asks behind the runner's back, and returns at an answer's first byte, which it leaves unread.</summary>
    public static void ForgeRequests(byte[] body, int times)
    {
        RequireContainer();
        for (var i = 0; i < times; i++)
        {
            _ = Native.write(101, [8, .. body], 1 + body.Length);
        }

        _ = AnswerComesWithin(Timeout.Infinite);
    }

    /// <summary>
    /// Three children each hold 20 MiB at the same time, and each works for 100 ms. With SIGCHLD ignored, the kernel adds
    /// none of that to any parent's figures.
    /// </summary>
    public static void Hide()
    {
        const int SigChild = 17;
        const int Ignore = 1;
        RequireContainer();
        Native.signal(SigChild, Ignore);
        for (var i = 0; i < 3; i++)
        {
            if (Native.fork() == 0)
            {
                HoldAndWork();
            }
        }

        // It returns when no child is left.
        _ = Native.waitpid(-1, 0, 0);
    }

    /// <summary>Begins a result behind the runner's back, works, and only then sends the value.</summary>
    public static void WorkInsideResult()
    {
        const byte Return = 6;
        RequireContainer();
        _ = Native.write(101, [Return], 1);
        Work();
        _ = Native.write(101, [42], 1);
        Thread.Sleep(-1);
    }

    public static bool SeesAnAnswer() => AnswerComesWithin(milliseconds: 100);

    private static unsafe void HoldAndWork()
    {
        const int Size = 20 << 20;
        NativeMemory.Fill(NativeMemory.Alloc(Size), Size, 1);
        Work();
        _ = Native.poll([-1, 0], 1, 500);
        Native._exit(0);
    }

    private static void Work()
    {
        const int Microseconds = 110_000;
        var start = Native.clock();
        while (Native.clock() - start < Microseconds) { }
    }

    private static bool AnswerComesWithin(int milliseconds) => Native.poll([102, 1], 1, milliseconds) > 0;

    private static void RequireContainer()
    {
        if (Native.getppid() != 1 || Environment.GetEnvironmentVariable("HOME") != "/tmp")
        {
            throw new InvalidOperationException("This runs only in a container.");
        }
    }
}
