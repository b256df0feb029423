using System.Diagnostics;
using Hoosegow.Actors;
using Hoosegow.Actors.Basics;
using Hoosegow.Cli.Wire;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;

namespace Hoosegow.Cli.Node;

/// <summary>The routes for calls and commands, alone and in leases. Disconnecting cancels a call.</summary>
internal sealed class CallRoutes(NodeSettings settings, NodeSandboxes sandboxes, Tally tally, Relay relay)
{
    public void Map(WebApplication app)
    {
        app.MapPost("/v1/calls", http => RunAloneAsync(http, CallJson.ReadCall));
        app.MapPost("/v1/commands", http => RunAloneAsync(http, CallJson.ReadCommand));

        // The node keeps a lease's idle time itself, as it does a notebook's.
        var leases = new HoldingRoutes<Lease>(app, "lease", settings.Http.Leases, relay);
        leases.Map(
            choose: body => sandboxes.Choose(body.Take("sandbox", JsonBody.TextOf)),
            create: chosen => chosen.Sandbox.Lease(Durations.Longest)
        );
        leases.MapUse("calls", (http, lease) => RunInLeaseAsync(http, lease, CallJson.ReadCall));
        leases.MapUse("commands", (http, lease) => RunInLeaseAsync(http, lease, CallJson.ReadCommand));
    }

    /// <summary>A worker in a cluster may be an application that records traces.</summary>
    private static string? TraceOf(HttpRequest request) =>
        ActivityContext.TryParse(request.Headers.TraceParent, traceState: null, out _)
            ? request.Headers.TraceParent.ToString()
            : null;

    private async Task RunAloneAsync(HttpContext http, Func<JsonBody, CallRequest> read)
    {
        var (call, name) = await http.Request.ReadAsync(read);
        var chosen = sandboxes.Choose(name);
        await RunAsync(http, call, http.Asker().Tenant, chosen, chosen.Sandbox);
    }

    private async Task RunInLeaseAsync(HttpContext http, Holding<Lease> lease, Func<JsonBody, CallRequest> read)
    {
        var (call, name) = await http.Request.ReadAsync(read);
        if (name is not null && name != lease.Sandbox.Name)
        {
            throw new UsageException($"The lease is in the sandbox '{lease.Sandbox.Name}', not in '{name}'.");
        }

        await RunAsync(http, call, lease.Tenant, lease.Sandbox, lease.Value);
    }

    private Task RunAsync(HttpContext http, SandboxCall asked, string? tenant, NodeSandbox chosen, Sandbox runner)
    {
        if (asked is CommandCall && !chosen.AllowsCommands)
        {
            throw new BadHttpRequestException(
                $"Commands are turned off in the sandbox '{chosen.Name}'. The node's 'commands' setting decides that.",
                StatusCodes.Status403Forbidden
            );
        }

        var call = asked with { Tenant = tenant, TraceParent = TraceOf(http.Request) };
        var events = tally.Count(chosen.Name, call, runner.StreamAsync(call, http.RequestAborted));
        return http.Response.StreamAsync(events.Select(Line));

        ReadOnlyMemory<byte> Line(CallEvent happened)
        {
            http.Response.SetRetryAfter((happened as CallResult)?.RetryAfter);
            return EventJson.Line(happened);
        }
    }
}
