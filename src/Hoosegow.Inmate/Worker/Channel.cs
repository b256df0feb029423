using System.Buffers;
using Hoosegow.Protocol;
using Nerdbank.MessagePack;

namespace Hoosegow.Inmate;

/// <summary>The byte that starts each message from worker to warden. One MessagePack value follows all but Ready.</summary>
internal enum Signal : byte
{
    None,
    Ready,
    Yield,
    Checkpoint,
    File,
    Retire,
    Return,
    Raise,
}

internal delegate void BodyWriter(ref MessagePackWriter writer);

/// <summary>The worker's end of its link to the warden.</summary>
internal static class Channel
{
    public const string WorkerVariable = "HOOSEGOW_WORKER";
    public const int CallsFd = 100;
    public const int MessagesFd = 101;

    public static bool IsWorker() => Environment.GetEnvironmentVariable(WorkerVariable) is not null;

    public static string? KindOf(Signal signal) =>
        signal switch
        {
            Signal.Yield => "yield",
            Signal.Checkpoint => "checkpoint",
            Signal.File => "file",
            Signal.Retire => "retire",
            Signal.Return => "return",
            Signal.Raise => "raise",
            _ => null,
        };

    /// <summary>Keeps the link from the inmate's child processes.</summary>
    public static void Open()
    {
        const int SetDescriptorFlags = 2,
            CloseOnExec = 1;
        Libc.Check(Libc.fcntl(CallsFd, SetDescriptorFlags, CloseOnExec), "fcntl");
        Libc.Check(Libc.fcntl(MessagesFd, SetDescriptorFlags, CloseOnExec), "fcntl");
        Environment.SetEnvironmentVariable(WorkerVariable, null);
    }

    public static bool IsCallWaiting() => Libc.poll([new Libc.PollFd(CallsFd)], 1, 0) > 0;

    /// <summary>Waits for a whole call. Null means that none will come.</summary>
    public static CallMessage? Receive(Func<Span<byte>, int> read)
    {
        var scanner = new ValueScanner(ValueScanner.LargestValue, ValueScanner.DeepestValue + 2);
        var buffer = new ArrayBufferWriter<byte>(1024);
        while (!scanner.IsComplete)
        {
            // The size that the call declares comes from the host, which is trusted. Doubling instead would need
            // three times the arguments' size at its peak.
            var space = buffer.GetSpan((int)Math.Max(1, scanner.BytesOwed + (scanner.BytesOwed > 1024 ? 4096 : 0)));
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
        _ = Libc.fflush(0);
        if (
            !Libc.Write(MessagesFd, message)
            || ((Signal)message[0] == Signal.Yield && Libc.Read(MessagesFd, stackalloc byte[1]) != 1)
        )
        {
            Libc._exit(1);
        }
    }
}
