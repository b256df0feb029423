using System.Collections.Concurrent;
using Hoosegow.Cli.Mcp;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.Extensions.DependencyInjection;
using ModelContextProtocol.AspNetCore;
using ModelContextProtocol.Server;

namespace Hoosegow.Cli.Node;

/// <summary>
/// The tools of <c>hoosegow mcp</c> over streamable HTTP. A session has a notebook for each language, and belongs to
/// the tenant that began it.
/// </summary>
internal sealed class McpRoutes(NodeSettings settings, NodeSandboxes sandboxes, Tally tally)
{
    private const string Path = "/mcp";
    private const string SessionHeader = "Mcp-Session-Id";

    private readonly ConcurrentDictionary<string, Asker> _owners = [];
    private readonly HoldingOptions _limits = settings.Http.Notebooks;

    public static void AddServices(IServiceCollection services)
    {
        services.AddMcpServer().WithHttpTransport();
        services
            .AddOptions<HttpServerTransportOptions>()
            .Configure<McpRoutes>((options, mcp) => mcp.Configure(options));
    }

    public void Map(WebApplication app)
    {
        if (settings.HasInterpreter)
        {
            app.MapMcp(Path).Finally(route => route.RequestDelegate = ForOwnersOnly(route.RequestDelegate!));
        }
        else
        {
            string[] methods = [HttpMethods.Post, HttpMethods.Get, HttpMethods.Delete];
            app.MapMethods(Path, methods, _ => throw NodeSandboxes.NoInterpreter());
        }
    }

    private void Configure(HttpServerTransportOptions transport)
    {
        // A notebook needs a session. A client of a protocol without them is told to use an earlier revision.
        transport.SessionMode = HttpServerSessionMode.Stateful;
        transport.ConfigureSessionOptions = BeginAsync;
#pragma warning disable MCPEXP002, MCP9006 // Nothing else tells of a session's end, or sets its idle time.
        transport.IdleTimeout = _limits.IdleTimeout;
        transport.RunSessionHandler = ServeAsync;
#pragma warning restore MCPEXP002, MCP9006
    }

    private RequestDelegate ForOwnersOnly(RequestDelegate serve) =>
        http =>
        {
            var id = http.Request.Headers[SessionHeader].ToString();
            var isOwn = _owners.TryGetValue(id, out var owner) && http.Asker().MaySee(owner.Tenant);
            return id.Length == 0 || isOwn
                ? serve(http)
                : throw new KeyNotFoundException(
                    "There is no such session on this node. Begin another, and send all its requests to one node."
                );
        };

    private Task BeginAsync(HttpContext http, McpServerOptions options, CancellationToken cancellation)
    {
        var asker = http.Asker();
        if (_owners.Values.Count(owner => owner == asker) >= _limits.Max)
        {
            throw new TooManyException(
                $"This token has {_limits.Max} sessions here, which is node.notebooks.max. End one, or let it expire.",
                retryAfter: _limits.IdleTimeout
            );
        }

        Desk[] desks = [.. sandboxes.Interpreters.Select(each => DeskFor(asker, each))];
        var tools = new CodeTools(desks, new BuildProgress()).ServerOptions();
        options.ServerInfo = tools.ServerInfo;
        options.Handlers = tools.Handlers;
        http.Features.Set(desks);
        return Task.CompletedTask;
    }

    private Desk DeskFor(Asker asker, NodeSandbox sandbox) =>
        new(sandbox.Interpreter!, _limits.IdleTimeout)
        {
            Tenant = asker.Tenant,
            Observe = (cell, events) => tally.Count(sandbox.Name, cell, events),
        };

    /// <summary>Outlasts the request that began the session, and so takes what it needs from that first.</summary>
    private async Task ServeAsync(HttpContext http, McpServer server, CancellationToken ended)
    {
        var desks = http.Features.Get<Desk[]>()!;
        var id = server.SessionId!;
        _owners[id] = http.Asker();
        try
        {
            await server.RunAsync(ended);
        }
        finally
        {
            _owners.TryRemove(id, out _);
            await Task.WhenAll(desks.Select(desk => desk.CloseAsync().AsTask()));
        }
    }
}
