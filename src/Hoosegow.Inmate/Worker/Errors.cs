using Hoosegow.Inmate.Link;
using Nerdbank.MessagePack;

namespace Hoosegow.Inmate.Worker;

/// <summary>An exception as the body of a "raise" message.</summary>
internal static class Errors
{
    private const int MaxBacktraceLines = 1000;

    public static ReadOnlyMemory<byte> Encode(Exception error) =>
        Channel.Encode(Signal.Raise, (ref writer) => Write(ref writer, error));

    private static void Write(ref MessagePackWriter writer, Exception error)
    {
        var backtrace = new List<string>();
        var outOfMemory = false;
        for (var cause = error; cause is not null && backtrace.Count < MaxBacktraceLines; cause = cause.InnerException)
        {
            if (cause != error)
            {
                backtrace.Add($"caused by {cause.GetType().FullName}: {cause.Message}");
            }

            var frames = FramesOf(cause);
            backtrace.AddRange(frames.Where(frame => !IsRunnerFrame(frame)));

            // The runtime throws the same exception when the pids limit refuses it a thread.
            outOfMemory |= cause is OutOfMemoryException && !frames.Any(IsThreadStart);
        }

        writer.WriteMapHeader(4);
        writer.Write("class");
        writer.Write(error.GetType().FullName);
        writer.Write("message");
        writer.Write(error.Message);
        writer.Write("out_of_memory");
        writer.Write(outOfMemory);
        writer.Write("backtrace");
        writer.WriteArrayHeader(backtrace.Count);
        foreach (var line in backtrace)
        {
            writer.Write(line);
        }
    }

    private static string[] FramesOf(Exception error) =>
        error.StackTrace?.Split('\n', StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries) ?? [];

    private static bool IsRunnerFrame(string frame) =>
        frame.StartsWith("at Hoosegow.Inmate.", StringComparison.Ordinal)
        || frame.StartsWith("at System.Reflection.", StringComparison.Ordinal)
        || frame.StartsWith("at InvokeStub_", StringComparison.Ordinal)
        || frame.StartsWith("--- ", StringComparison.Ordinal);

    private static bool IsThreadStart(string frame) =>
        frame.Contains("System.Threading.Thread.Start", StringComparison.Ordinal);
}
