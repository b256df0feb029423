using System.IO.Pipelines;
using Akka.Actor;
using Akka.Cluster;
using Akka.Streams;
using Hoosegow.Actors.Basics;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;

namespace Hoosegow.Cli.Node;

/// <summary>
/// Lets any node of a cluster serve a lease or a notebook. An id starts with the number of the node where it lives.
/// Another node passes the request there over the cluster's own link, with its tenant and without its token. The
/// request and the answer each travel as a stream of pieces, whose first is a head in JSON. So no frame size bounds
/// them, and a slow reader slows the call as it does on one node.
/// </summary>
internal sealed class Relay(Errors errors)
{
    private const string DoorName = "hoosegow-relay";

    private static readonly TimeSpan DoorTimeout = TimeSpan.FromSeconds(10);

    private readonly Dictionary<string, RequestDelegate> _routes = [];

    // Null on a node that is alone.
    private Akka.Cluster.Cluster? _cluster;

    public string IdPrefix => _cluster is null ? "" : PrefixOf(_cluster.SelfUniqueAddress);

    public void Join(ActorSystem system)
    {
        _cluster = Akka.Cluster.Cluster.Get(system);
        var streams = system.Materializer();
        system.ActorOf(ActorFactory.Props(() => new Door(request => AnswerAsync(request, streams))), DoorName);
    }

    /// <summary>Maps a route whose <c>{id}</c> may live on another node.</summary>
    public void Map(WebApplication app, string method, string pattern, RequestDelegate serve)
    {
        var route = $"{method} {pattern}";
        _routes.Add(route, serve);
        app.MapMethods(pattern, [method], http =>
            OtherHomeOf(http.RouteId()) is { } home ? PassOnAsync(http, route, home) : serve(http)
        );
    }

    private static string PrefixOf(UniqueAddress node) => $"{node.Uid:x8}-";

    private static BadHttpRequestException Unavailable(string why) => new(why, StatusCodes.Status503ServiceUnavailable);

    private static BadHttpRequestException Silent(Address home) =>
        Unavailable($"That id belongs to the node {home}, which does not answer. What it holds may still be there.");

    /// <summary>It goes by the id's start alone, and so tells nothing of what exists or whose it is.</summary>
    private Address? OtherHomeOf(string id)
    {
        if (_cluster is null || id.StartsWith(IdPrefix, StringComparison.Ordinal))
        {
            return null;
        }

        var state = _cluster.State;
        if (state.Members.IsEmpty)
        {
            throw Unavailable("This node has not joined its cluster yet, and cannot tell where that id belongs.");
        }

        var home = state.Members.FirstOrDefault(each =>
            id.StartsWith(PrefixOf(each.UniqueAddress), StringComparison.Ordinal)
        );
        return home is not null && state.Unreachable.Contains(home) ? throw Silent(home.Address) : home?.Address;
    }

    private static async Task PassOnAsync(HttpContext http, string route, Address home)
    {
        // Whole, so that this node's own limits on size and speed refuse it as usual.
        using var body = new MemoryStream();
        await http.Request.Body.CopyToAsync(body, http.RequestAborted);
        body.Position = 0;

        var system = http.Actors();
        var streams = system.Materializer();
        var head = new RequestHead(route, http.RouteId(), http.Asker().Tenant, http.Request.ContentType);
        var request = await Pieces.OfferAsync(() => head, PipeReader.Create(body), streams, onEnd: () => { });
        try
        {
            var door = system.ActorSelection(new RootActorPath(home) / "user" / DoorName);

            // Not given up with the client: only through the answer can the other node be told to cancel.
            var answer = await door.Ask<ISourceRef<byte[]>>(request, DoorTimeout, CancellationToken.None);
            await Pieces.TakeAsync<AnswerHead>(answer, Begin, http.Response.Body, streams, http.RequestAborted);
        }
        catch (Exception e) when (e is not OperationCanceledException)
        {
            throw Silent(home);
        }

        void Begin(AnswerHead answer)
        {
            http.Response.StatusCode = answer.Status;
            foreach (var (name, value) in answer.Headers)
            {
                http.Response.Headers[name] = value;
            }
        }
    }

    private Task<ISourceRef<byte[]>> AnswerAsync(ISourceRef<byte[]> request, IMaterializer streams)
    {
        var answer = new Pipe();
        var unwanted = new CancellationTokenSource();
        var http = new DefaultHttpContext { RequestAborted = unwanted.Token };
        http.Response.Body = answer.Writer.AsStream();
        _ = ServeAsync(http, request, answer.Writer, streams);
        return Pieces.OfferAsync(Head, answer.Reader, streams, onEnd: unwanted.Cancel);

        AnswerHead Head() =>
            new(
                http.Response.StatusCode,
                http.Response.Headers.ToDictionary(each => each.Key, each => $"{each.Value}")
            );
    }

    private async Task ServeAsync(
        HttpContext http,
        ISourceRef<byte[]> request,
        PipeWriter answer,
        IMaterializer streams
    )
    {
        await errors.AnswerAsync(http, async _ =>
        {
            using var body = new MemoryStream();
            RequestHead? head = null;
            await Pieces.TakeAsync<RequestHead>(request, read => head = read, body, streams, http.RequestAborted);
            body.Position = 0;
            http.Features.Set(new Asker(head!.Tenant));
            http.Request.RouteValues["id"] = head.Id;
            http.Request.ContentType = head.ContentType;
            http.Request.Body = body;
            await _routes[head.Route](http);
        });
        await http.Response.CompleteAsync();
        await answer.CompleteAsync();
    }

    private sealed record RequestHead(string Route, string Id, string? Tenant, string? ContentType);

    private sealed record AnswerHead(int Status, Dictionary<string, string> Headers);

    /// <summary>Takes another node's request as a stream, and replies with the answer as one.</summary>
    private sealed class Door(Func<ISourceRef<byte[]>, Task<ISourceRef<byte[]>>> answer) : UntypedActor
    {
        protected override void OnReceive(object message)
        {
            if (message is ISourceRef<byte[]> request)
            {
                answer(request).PipeTo(Sender);
            }
        }
    }
}
