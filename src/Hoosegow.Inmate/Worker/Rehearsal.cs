using System.Runtime.CompilerServices;
using Hoosegow.Inmate.Calls;
using Hoosegow.Inmate.Methods;
using Hoosegow.Protocol.Wire;
using Nerdbank.MessagePack;

namespace Hoosegow.Inmate.Worker;

/// <summary>Moves compilation out of the first call, in short steps, while a worker has nothing else to do.</summary>
internal static class Rehearsal
{
    // A call that is queued at the host comes only after a round trip, and would gain nothing.
    private const int MillisecondsForQueuedCall = 50;

    public static void RunIfIdle(MethodTable methods, Action<MethodTable, ReceivedCall> serve)
    {
        if (!CallPipe.HasCallWithin(MillisecondsForQueuedCall))
        {
            Run(methods, serve);
        }
    }

    private static void Run(MethodTable methods, Action<MethodTable, ReceivedCall> serve)
    {
        foreach (var step in Steps(methods, serve))
        {
            if (CallPipe.HasCallWithin(milliseconds: 0))
            {
                return;
            }

            step();
        }
    }

    private static IEnumerable<Action> Steps(MethodTable methods, Action<MethodTable, ReceivedCall> serve)
    {
        byte[] oneLetter = [MessagePackCode.MinFixStr + 1, (byte)'x'];
        var none = new Dictionary<string, ReadOnlyMemory<byte>>();
        var usual = new CallOptions(none, MaxFileBytes: 0);

        yield return () => Call(nameof(Understudy.Echo), usual);
        if (RuntimeFeature.IsDynamicCodeCompiled)
        {
            yield return () => Call(nameof(Understudy.EchoAnything), usual with { Checkpoint = oneLetter });
        }

        foreach (var method in methods.All)
        {
            yield return method.Prepare;
        }

        void Call(string method, CallOptions options) =>
            serve(
                methods.For(new Understudy()),
                ReceivedCall.Read(new CallMessage(method, [oneLetter], options).Encode())
            );
    }

    /// <summary>Stands in for the inmate, on the path of plain values and on the serializer's.</summary>
    private sealed class Understudy
    {
        public static string Echo(string text) => text;

        public static object EchoAnything(object value) => value;
    }
}
