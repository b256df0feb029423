using System.Collections.Concurrent;
using Hoosegow.Inmate.Linux;
using Hoosegow.Protocol.Wire;

namespace Hoosegow.Inmate.Link;

/// <summary>
/// Reads the answers of host functions, on a thread that starts with the first request. No number is used twice, so a
/// late answer finds nobody waiting, and is dropped.
/// </summary>
internal static class Answers
{
    private static readonly ConcurrentDictionary<long, Action<AnswerMessage>> Expected = new();
    private static readonly Lock Starting = new();
    private static Thread? _reader;
    private static long _lastNumber;

    public static long NextNumber() => Interlocked.Increment(ref _lastNumber);

    /// <summary>The action runs on the reading thread, so it must not wait.</summary>
    public static void Expect(long number, Action<AnswerMessage> onAnswer)
    {
        lock (Starting)
        {
            _reader ??= StartReader();
        }

        Expected[number] = onAnswer;
    }

    public static void Forget(long number) => Expected.TryRemove(number, out _);

    private static Thread StartReader()
    {
        var reader = new Thread(ReadAll) { IsBackground = true, Name = "Host answers" };

        // It must not belong to the call that happens to start it.
        reader.UnsafeStart();
        return reader;
    }

    private static void ReadAll()
    {
        var header = new byte[AnswerMessage.HeaderSize];
        while (true)
        {
            Fill(header);
            var body = new byte[AnswerMessage.SizeIn(header)];
            Fill(body);
            var answer = AnswerMessage.Decode(body);
            if (Expected.TryRemove(answer.Number, out var onAnswer))
            {
                onAnswer(answer);
            }
        }
    }

    private static void Fill(Span<byte> space)
    {
        while (!space.IsEmpty)
        {
            var count = Descriptors.Read(WorkerLink.AnswersFd, space);
            var wardenIsGone = count <= 0;
            if (wardenIsGone)
            {
                Libc._exit(code: 1);
            }

            space = space[count..];
        }
    }
}
