using Hoosegow.Actors;
using Hoosegow.Cli.Wire;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;

namespace Hoosegow.Cli.Node;

/// <summary>The route for calls. openapi.json describes it.</summary>
internal static class CallRoutes
{
    public static void Map(WebApplication app) => app.MapPost("/v1/calls", CallAsync);

    /// <summary>A client that disconnects cancels its call.</summary>
    private static async Task CallAsync(HttpContext http)
    {
        var sandbox = Sandbox.For(http.Actors());
        var call = await http.Request.ReadCallAsync();
        var events = sandbox.StreamAsync(call, http.RequestAborted);
        await http.Response.StreamAsync(events.Select(EventJson.Line));
    }
}
