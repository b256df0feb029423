using Hoosegow.Inmate.Calls;
using Hoosegow.Inmate.Link;
using Hoosegow.Inmate.Linux;
using Hoosegow.Inmate.Methods;
using Nerdbank.MessagePack;

namespace Hoosegow.Inmate.Worker;

/// <summary>The process that runs the inmate's code: it takes calls from the warden, one at a time.</summary>
internal static class WorkerProgram
{
    public static int Run(Func<MethodTable> load)
    {
        Channel.Open();
        CallScope.CaptureConsole();
        var files = new CallFiles();
        var methods = load();
        var hadCompany = HasCompany();

        Channel.Send([(byte)Signal.Ready]);
        Rehearsal.RunIfIdle(methods, (understudy, call) => Serve(understudy, files, call));
        while (CallPipe.Receive() is { } call)
        {
            var result = Serve(methods, files, call);
            if (call.IsExtended)
            {
                var isTidy = files.SendOutput(call.MaxFileBytes);
                if (!isTidy || (!hadCompany && HasCompany()))
                {
                    Channel.Send([(byte)Signal.Retire, MessagePackCode.Nil]);
                }
            }

            Channel.Send(result.Span);
        }

        return 0;
    }

    /// <summary>Whether the container holds any process but the warden and this one.</summary>
    private static bool HasCompany() =>
        Libc.getppid() == Libc.FirstProcess && Libc.kill(Libc.EveryOtherProcess, Libc.OnlyAsk) == 0;

    /// <summary>Runs the call and returns its result, as a message.</summary>
    private static ReadOnlyMemory<byte> Serve(MethodTable methods, CallFiles files, ReceivedCall call)
    {
        using var scope = CallScope.Enter(call.Options);
        try
        {
            files.ReceiveInput(call.Options);
            return methods.Invoke(call, scope);
        }
        catch (Exception error)
        {
            return Errors.Encode(error);
        }
    }
}
