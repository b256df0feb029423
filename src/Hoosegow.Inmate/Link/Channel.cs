using System.Buffers;
using Hoosegow.Inmate.Linux;
using Hoosegow.Protocol.Values;
using Nerdbank.MessagePack;

namespace Hoosegow.Inmate.Link;

internal delegate void BodyWriter(ref MessagePackWriter writer);

/// <summary>The worker's end of its link to the warden.</summary>
internal static class Channel
{
    public static bool IsWorker() => Environment.GetEnvironmentVariable(WorkerLink.RoleVariable) is not null;

    /// <summary>Keeps the link from the inmate's child processes.</summary>
    public static void Open()
    {
        Descriptors.KeepFromChildren(WorkerLink.CallsFd);
        Descriptors.KeepFromChildren(WorkerLink.MessagesFd);
        Descriptors.KeepFromChildren(WorkerLink.AnswersFd);
        Environment.SetEnvironmentVariable(WorkerLink.RoleVariable, value: null);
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

    private static bool AwaitAcknowledgement() => Descriptors.Read(WorkerLink.MessagesFd, stackalloc byte[1]) == 1;
}
