using System.Diagnostics;
using System.Runtime.CompilerServices;
using Hoosegow.Inmate;

namespace TestInmate;

public sealed record Corner(int X, int Y);

public sealed record Shape(string DisplayName, List<Corner> Corners);

/// <summary>Harmless methods. inmate.py has the same ones, so that one suite tests both runners.</summary>
public sealed partial class Subject
{
    private int _calls;

    public Subject() => Console.WriteLine("start-up noise");

    public static string Reverse(string text) => string.Concat(text.Reverse());

    public static object? Echo(object? value) => value;

    public static byte[] EchoBytes(byte[] data) => data;

    public static int Add(int a, int b = 10) => a + b;

    public static int Total(params int[] numbers) => numbers.Sum();

    public static string Greet(string name, string greeting = "hello", string endMark = "!") =>
        $"{greeting} {name}{endMark}";

    public static async ValueTask<string> LaterAsync(string text, CancellationToken cancellation)
    {
        await Task.Delay(1, cancellation);
        return text;
    }

    public static async Task<Shape> Shift(Shape shape, int by)
    {
        await Task.Yield();
        return shape with { Corners = [.. shape.Corners.Select(corner => new Corner(corner.X + by, corner.Y + by))] };
    }

    public static async IAsyncEnumerable<int> Count(
        int n,
        [EnumeratorCancellation] CancellationToken cancellation = default
    )
    {
        for (var i = 1; i <= n && !cancellation.IsCancellationRequested; i++)
        {
            await Task.Yield();
            yield return i;
        }
    }

    public static async Task<int> Pairs(Func<string, int, Task> yield)
    {
        await yield("a", 1);
        await yield("b", 2);
        return 2;
    }

    public static void Measure(IProgress<Half> progress) => progress.Report(new Half(0.5));

    public static void Interleave(int n, Action<int> yield)
    {
        for (var i = 0; i < n; i++)
        {
            Console.Write($"{i};");
            yield(i);
            Console.Error.Write($"{i},");
        }
    }

    public static string Tagged(string tag, Action<string> yield)
    {
        Console.Write($"out {tag}");
        yield(tag);
        Console.Error.Write($"err {tag}");
        return tag;
    }

    public static void Shell(string script)
    {
        using var child = Process.Start("/bin/sh", ["-c", script]);
        child.WaitForExit();
    }

    public static void Write(byte[] data, int times)
    {
        using var stdout = Console.OpenStandardOutput();
        for (var i = 0; i < times; i++)
        {
            stdout.Write(data);
        }
    }

    public static void Fail(string message) =>
        throw new InvalidOperationException(message, new FormatException("the cause"));

    public static void Quit(int code)
    {
        Write("last words"u8.ToArray(), 1);
        Console.Error.Write("giving up");
        Native._exit(code);
    }

    public static void Sleep(int milliseconds)
    {
        Console.Write("sleeping");
        Thread.Sleep(milliseconds);
    }

    public static void CopyFiles()
    {
        foreach (var path in Directory.GetFiles("in", "*", SearchOption.AllDirectories))
        {
            var copy = Path.Combine("out", Path.GetRelativePath("in", path));
            Directory.CreateDirectory(Path.GetDirectoryName(copy)!);
            File.Copy(path, copy);
        }
    }

    public static void OddFiles()
    {
        File.WriteAllText("out/good", "good");
        File.WriteAllText("linked", "");
        File.CreateSymbolicLink("out/symlink", "/etc/passwd");
        Directory.CreateSymbolicLink("out/folderlink", "/etc");
        _ = Native.link("linked", "out/hardlink") | Native.mkfifo("out/fifo", 0b110_000_000);
        using var sparse = File.Create("out/sparse");
        sparse.SetLength(1L << 40);
    }

    public static int Resume(Checkpoint<int> checkpoint)
    {
        checkpoint.Save(checkpoint.Last + 1);
        return checkpoint.Last;
    }

    public int Next() => Hidden() + ++_calls;

    public override string ToString() => "not callable";

    private static int Hidden() => 0;
}

public sealed record Half(double Done);
