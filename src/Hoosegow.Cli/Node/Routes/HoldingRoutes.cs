using System.Text.Json;
using Hoosegow.Cli.Wire;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;

namespace Hoosegow.Cli.Node;

/// <summary>The routes that leases and notebooks have alike. Any node of a cluster serves those with an id.</summary>
internal sealed class HoldingRoutes<T>(WebApplication app, string noun, HoldingOptions options, Relay relay)
    where T : IAsyncDisposable
{
    private readonly Holdings<T> _holdings = new(noun, options);
    private readonly string _path = $"/v1/{noun}s";

    /// <param name="choose">Reads from the body of a request for a new one where that is to run.</param>
    /// <param name="create">Makes it.</param>
    public void Map(Func<JsonBody, NodeSandbox> choose, Func<NodeSandbox, T> create)
    {
        app.MapPost(_path, http => OpenAsync(http, choose, create));
        app.MapGet(_path, ListAsync);
        relay.Map(app, HttpMethods.Get, $"{_path}/{{id}}", ShowAsync);
        relay.Map(app, HttpMethods.Delete, $"{_path}/{{id}}", EndAsync);
    }

    /// <summary>Adds a route that runs something in one.</summary>
    public void MapUse(string name, Func<HttpContext, Holding<T>, Task> use) =>
        relay.Map(app, HttpMethods.Post, $"{_path}/{{id}}/{name}", http =>
            _holdings.UseAsync(http.Asker(), http.RouteId(), holding => use(http, holding))
        );

    private static TimeSpan? IdleTimeoutOf(JsonElement text) =>
        CallJson.DurationOf(text) is var time && time > TimeSpan.Zero
            ? time
            : throw new FormatException("It must be more than zero.");

    private static void Write(Utf8JsonWriter json, Holding<T> holding)
    {
        json.WriteString("id", holding.Id);
        json.WriteString("sandbox", holding.Sandbox.Name);
        json.WriteIfGiven("tenant", holding.Tenant);
        json.WriteMilliseconds("idle_timeout_ms", holding.IdleTimeout);
        json.WriteString("opened_at", holding.OpenedAt);
    }

    private async Task OpenAsync(HttpContext http, Func<JsonBody, NodeSandbox> choose, Func<NodeSandbox, T> create)
    {
        var (sandbox, idleTimeout) = await http.Request.ReadIfSentAsync(body =>
            (choose(body), body.Take("idle_timeout", IdleTimeoutOf))
        );
        var holding = _holdings.Open(http.Asker(), relay.IdPrefix, sandbox, idleTimeout, () => create(sandbox));
        http.Response.Headers.Location = $"{_path}/{holding.Id}";
        await http.Response.SendAsync(json => Write(json, holding), StatusCodes.Status201Created);
    }

    private Task ListAsync(HttpContext http)
    {
        var holdings = _holdings.List(http.Asker());
        return http.Response.SendAsync(json => json.WriteObjects($"{noun}s", holdings, Write));
    }

    private Task ShowAsync(HttpContext http)
    {
        var holding = _holdings.Find(http.Asker(), http.RouteId());
        return http.Response.SendAsync(json => Write(json, holding));
    }

    private async Task EndAsync(HttpContext http)
    {
        await _holdings.EndAsync(http.Asker(), http.RouteId());
        http.Response.StatusCode = StatusCodes.Status204NoContent;
    }
}
