using System.Buffers;
using System.IO.Pipelines;
using System.Text.Json;
using Akka.Streams;
using Akka.Streams.Dsl;
using Akka.Util;

namespace Hoosegow.Cli.Node;

/// <summary>A head and a body of any length, as an Akka stream that another node takes at its own pace.</summary>
internal static class Pieces
{
    /// <summary>Well under the smallest frame that Akka allows.</summary>
    private const int LargestPiece = 24 * 1024;

    /// <param name="head">Asked once the body has begun or ended.</param>
    /// <param name="body">Read only as fast as the other node takes it.</param>
    /// <param name="streams">Runs the stream.</param>
    /// <param name="onEnd">Called however it ends: also if the other node gives up, is lost, or never begins.</param>
    public static Task<ISourceRef<byte[]>> OfferAsync<THead>(
        Func<THead> head,
        PipeReader body,
        IMaterializer streams,
        Action onEnd
    ) =>
        Source
            .UnfoldAsync(true, isFirst => isFirst ? HeadAsync(head, body) : NextAsync(body))
            .WatchTermination((_, ended) => ended.ContinueWith(_ => End(body, onEnd), TaskScheduler.Default))
            .RunWith(StreamRefs.SourceRef<byte[]>(), streams);

    public static async Task TakeAsync<THead>(
        ISourceRef<byte[]> offer,
        Action<THead> onHead,
        Stream body,
        IMaterializer streams,
        CancellationToken cancellation
    )
    {
        var (stop, pieces) = offer
            .Source.ViaMaterialized(KillSwitches.Single<byte[]>(), Keep.Right)
            .ToMaterialized(Sink.Queue<byte[]>(), Keep.Both)
            .Run(streams);
        try
        {
            var head = await pieces.PullAsync().WaitAsync(cancellation);
            onHead(JsonSerializer.Deserialize<THead>(head.Value)!);
            while (await pieces.PullAsync().WaitAsync(cancellation) is { HasValue: true } piece)
            {
                await body.WriteAsync(piece.Value, cancellation);
            }
        }
        finally
        {
            stop.Abort(new OperationCanceledException());
        }
    }

    private static async Task<Option<(bool, byte[])>> HeadAsync<THead>(Func<THead> head, PipeReader body)
    {
        var begun = await body.ReadAsync();
        body.AdvanceTo(begun.Buffer.Start);
        return (false, JsonSerializer.SerializeToUtf8Bytes(head()));
    }

    private static async Task<Option<(bool, byte[])>> NextAsync(PipeReader body)
    {
        var ready = (await body.ReadAsync()).Buffer;
        var taken = ready.Slice(0, Math.Min(ready.Length, LargestPiece));
        var piece = taken.ToArray();
        body.AdvanceTo(taken.End);
        return piece.Length == 0 ? Option<(bool, byte[])>.None : (false, piece);
    }

    private static void End(PipeReader body, Action onEnd)
    {
        onEnd();
        body.Complete();
    }
}
