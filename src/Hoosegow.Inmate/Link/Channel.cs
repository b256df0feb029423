using System.Buffers;
using Hoosegow.Inmate.Linux;
using Hoosegow.Protocol.Values;
using Hoosegow.Protocol.Wire;
using Nerdbank.MessagePack;

namespace Hoosegow.Inmate.Link;

internal delegate void BodyWriter(ref MessagePackWriter writer);

/// <summary>The worker's end of its link to the warden.</summary>
internal static class Channel
{
    private const int SmallCall = 1024;
    private const int RoomAfterLargeValue = 4096;

    public static bool IsWorker() => Environment.GetEnvironmentVariable(WorkerLink.RoleVariable) is not null;

    /// <summary>Keeps the link from the inmate's child processes.</summary>
    public static void Open()
    {
        Descriptors.KeepFromChildren(WorkerLink.CallsFd);
        Descriptors.KeepFromChildren(WorkerLink.MessagesFd);
        Descriptors.KeepFromChildren(WorkerLink.AnswersFd);
        Environment.SetEnvironmentVariable(WorkerLink.RoleVariable, value: null);
    }

    public static bool IsCallWaiting() => Descriptors.IsReadable(WorkerLink.CallsFd);

    /// <summary>Waits for a whole call. Null means that none will come.</summary>
    public static CallMessage? Receive() => Receive(space => Descriptors.Read(WorkerLink.CallsFd, space));

    public static CallMessage? Receive(Func<Span<byte>, int> read)
    {
        // A named argument sits three levels down: [method, [], {"kwargs": {name: argument}}].
        var scanner = new ValueScanner(ValueScanner.LargestValue, ValueScanner.DeepestValue + 3);
        var buffer = new ArrayBufferWriter<byte>(SmallCall);
        while (!scanner.IsComplete)
        {
            var space = buffer.GetSpan(RoomFor(scanner.BytesOwed));
            var count = read(space);
            if (count <= 0)
            {
                return null;
            }

            buffer.Advance(scanner.Scan(space[..count]));
        }

        return CallMessage.Decode(buffer.WrittenMemory);
    }

    /// <summary>Encodes first and sends later, so that a value that cannot be encoded leaves no half message.</summary>
    public static ReadOnlyMemory<byte> Encode(Signal signal, BodyWriter body) =>
        ValueCodec.WithRoom(() =>
        {
            var buffer = new ArrayBufferWriter<byte>();
            buffer.Write([(byte)signal]);
            var writer = new MessagePackWriter(buffer);
            body(ref writer);
            writer.Flush();
            return buffer.WrittenMemory;
        });

    public static void Send(ReadOnlySpan<byte> message)
    {
        // What native code has printed goes out first.
        const int EveryStream = 0;
        _ = Libc.fflush(EveryStream);

        var wardenIsThere = Descriptors.Write(WorkerLink.MessagesFd, message);
        if (wardenIsThere && (Signal)message[0] == Signal.Yield)
        {
            wardenIsThere = AwaitAcknowledgement();
        }

        if (!wardenIsThere)
        {
            Libc._exit(code: 1);
        }
    }

    /// <summary>
    /// The size that the call declares comes from the host, which is trusted. Doubling instead would need three times
    /// the arguments' size at its peak.
    /// </summary>
    private static int RoomFor(long bytesOwed) =>
        (int)(bytesOwed > SmallCall ? bytesOwed + RoomAfterLargeValue : Math.Max(1, bytesOwed));

    private static bool AwaitAcknowledgement() => Descriptors.Read(WorkerLink.MessagesFd, stackalloc byte[1]) == 1;
}
