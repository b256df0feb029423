using System.Runtime.CompilerServices;
using Hoosegow.Inmate.Calls;
using Hoosegow.Inmate.Link;
using Hoosegow.Inmate.Linux;
using Hoosegow.Inmate.Methods;
using Hoosegow.Protocol.Wire;
using Nerdbank.MessagePack;

namespace Hoosegow.Inmate.Worker;

/// <summary>The process that runs the inmate's code: it takes calls from the warden, one at a time.</summary>
internal static class WorkerProgram
{
    public static int Run(Func<MethodTable> load)
    {
        Channel.Open();
        _ = Libc.setpgid(pid: 0, group: 0);
        VolunteerForOomKill();
        CallScope.CaptureConsole();
        var files = new CallFiles();
        var methods = load();
        var hadCompany = HasCompany();

        Channel.Send([(byte)Signal.Ready]);
        if (RuntimeFeature.IsDynamicCodeCompiled)
        {
            Rehearse(methods, files);
        }

        while (Channel.Receive() is { } call)
        {
            var result = Serve(methods, files, call);
            if (call.Options is { } options)
            {
                var isTidy = files.SendOutput(options.MaxFileBytes);
                if (!isTidy || (!hadCompany && HasCompany()))
                {
                    Channel.Send([(byte)Signal.Retire, MessagePackCode.Nil]);
                }
            }

            Channel.Send(result.Span);
        }

        return 0;
    }

    /// <summary>At the memory limit the kernel should pick this process, so that the warden can report it.</summary>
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
            Descriptors.Write((int)score.DangerousGetHandle(), "1000"u8);
        }
        catch (Exception e) when (Folders.IsFileError(e))
        {
            // The kernel then picks the largest process, which is nearly always this one too.
        }
    }

    /// <summary>Whether the container holds any process but the warden and this one.</summary>
    private static bool HasCompany() =>
        Libc.getppid() == Libc.FirstProcess && Libc.kill(Libc.EveryOtherProcess, Libc.OnlyAsk) == 0;

    /// <summary>Moves compilation out of the first call, in short steps. A waiting call would gain nothing.</summary>
    private static void Rehearse(MethodTable methods, CallFiles files)
    {
        if (Channel.IsCallWaiting())
        {
            return;
        }

        ServeUnderstudy(methods, files);
        if (Channel.IsCallWaiting())
        {
            return;
        }

        files.SendOutput(maxBytes: 0);
        foreach (var method in methods.All)
        {
            if (Channel.IsCallWaiting())
            {
                return;
            }

            method.Prepare();
        }
    }

    /// <summary>Takes a call's whole path with a stand-in for the inmate.</summary>
    private static void ServeUnderstudy(MethodTable methods, CallFiles files)
    {
        byte[] oneLetter = [MessagePackCode.MinFixStr + 1, (byte)'x'];
        var noFiles = new CallOptions(new Dictionary<string, ReadOnlyMemory<byte>>(), MaxFileBytes: 0);
        var bytes = new CallMessage(nameof(Understudy.Echo), [oneLetter], noFiles).Encode();
        if (Channel.Receive(space => bytes.Span.TryCopyTo(space) ? bytes.Length : 0) is { } call)
        {
            Serve(methods.For(new Understudy()), files, call);
        }
    }

    /// <summary>Runs the call and returns its result, as a message.</summary>
    private static ReadOnlyMemory<byte> Serve(MethodTable methods, CallFiles files, CallMessage call)
    {
        using var scope = CallScope.Enter(call.Options);
        try
        {
            files.ReceiveInput(call.Options);
            return methods.Invoke(call, scope);
        }
        catch (Exception error)
        {
            return Channel.Encode(Signal.Raise, (ref writer) => Errors.Write(ref writer, error));
        }
    }

    private sealed class Understudy
    {
        public static string Echo(string text) => text;
    }
}
