using System.Runtime.CompilerServices;
using Hoosegow.Protocol;
using Nerdbank.MessagePack;

namespace Hoosegow.Inmate;

/// <summary>The process that runs the inmate's code: it takes calls from the warden, one at a time.</summary>
internal static class Worker
{
    public static int Run(Func<MethodTable> load)
    {
        Channel.Open();
        _ = Libc.setpgid(0, 0);
        VolunteerForOomKill();
        CallScope.CaptureConsole();
        var files = new CallFiles();
        var methods = load();
        var hadCompany = HasCompany();

        // Rehearsal moves compilation out of the first call. A call that is already waiting gains nothing from it.
        using var rehearsal = (RuntimeFeature.IsDynamicCodeCompiled ? Rehearse(methods, files) : []).GetEnumerator();
        Channel.Send([(byte)Signal.Ready]);
        while (!Channel.IsCallWaiting() && rehearsal.MoveNext()) { }

        while (Channel.Receive(space => Libc.Read(Channel.CallsFd, space)) is { } call)
        {
            var result = Serve(methods, files, call);
            if (
                call.Options is { } options
                && !(files.SendOutput(options.MaxFileBytes) && (hadCompany || !HasCompany()))
            )
            {
                Channel.Send([(byte)Signal.Retire, MessagePackCode.Nil]);
            }

            Channel.Send(result.Span);
        }

        return 0;
    }

    /// <summary>Takes a call's whole path with a stand-in for the inmate, then compiles its methods. Each element is one short step.</summary>
    private static IEnumerable<bool> Rehearse(MethodTable methods, CallFiles files)
    {
        var call = new CallMessage(
            "echo",
            [(byte[])[0xa1, (byte)'x']],
            new CallOptions(new Dictionary<string, ReadOnlyMemory<byte>>(), 0)
        ).Encode();
        yield return Channel.Receive(space => call.Span.TryCopyTo(space) ? call.Length : 0) is { } received
            && !Serve(methods.For(new Understudy()), files, received).IsEmpty;
        yield return files.SendOutput(0);
        foreach (var step in methods.Prepare())
        {
            yield return step;
        }
    }

    private static ReadOnlyMemory<byte> Serve(MethodTable methods, CallFiles files, CallMessage call)
    {
        using var scope = CallScope.Enter(call.Options?.Checkpoint ?? default);
        try
        {
            files.ReceiveInput(call.Options);
            return methods.Invoke(call, scope);
        }
        catch (Exception error)
        {
            return Channel.Encode(Signal.Raise, (ref writer) => WriteError(ref writer, error));
        }
    }

    private static void WriteError(ref MessagePackWriter writer, Exception error)
    {
        var backtrace = new List<string>();
        var outOfMemory = false;
        for (var cause = error; cause is not null && backtrace.Count < 1000; cause = cause.InnerException)
        {
            if (cause != error)
            {
                backtrace.Add($"caused by {cause.GetType().FullName}: {cause.Message}");
            }

            var frames = (cause.StackTrace ?? "").Split(
                '\n',
                StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries
            );
            backtrace.AddRange(frames.Where(frame => !IsRunnerFrame(frame)));

            // The runtime throws the same exception when the pids limit refuses it a thread.
            outOfMemory |=
                cause is OutOfMemoryException
                && !frames.Any(frame => frame.Contains("System.Threading.Thread.Start", StringComparison.Ordinal));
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

    private static bool IsRunnerFrame(string frame) =>
        frame.StartsWith("at Hoosegow.Inmate.", StringComparison.Ordinal)
        || frame.StartsWith("at System.Reflection.", StringComparison.Ordinal)
        || frame.StartsWith("at InvokeStub_", StringComparison.Ordinal)
        || frame.StartsWith("--- ", StringComparison.Ordinal);

    /// <summary>Whether the container holds any process but the warden and this one. Signal 0 only asks.</summary>
    private static bool HasCompany() => Libc.getppid() == 1 && Libc.kill(-1, 0) == 0;

    /// <summary>At the memory limit the kernel should pick this process, so that the warden lives to report it.</summary>
    private static void VolunteerForOomKill()
    {
        try
        {
            using var score = File.OpenHandle(
                "/proc/self/oom_score_adj",
                FileMode.Open,
                FileAccess.Write,
                FileShare.ReadWrite
            );
            Libc.Write((int)score.DangerousGetHandle(), "1000"u8);
        }
        catch (Exception e) when (e is IOException or UnauthorizedAccessException)
        {
            // The kernel then picks the largest process, which is nearly always this one too.
        }
    }

    private sealed class Understudy
    {
        public static string Echo(string text) => text;
    }
}
