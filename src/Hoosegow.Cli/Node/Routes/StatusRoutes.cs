using System.Text.Json;
using Akka.Actor;
using Akka.Cluster;
using Hoosegow.Actors;
using Hoosegow.Actors.Basics;
using Hoosegow.Actors.Cluster.Callers;
using Hoosegow.Actors.Diagnostics;
using Hoosegow.Actors.Jobs;
using Hoosegow.Cli.Wire;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;

namespace Hoosegow.Cli.Node;

/// <summary>The routes by which a node tells about itself. A tenant learns nothing of what others do.</summary>
internal sealed class StatusRoutes(NodeSettings settings, NodeSandboxes sandboxes)
{
    private static readonly TimeSpan WorkersTimeout = TimeSpan.FromSeconds(5);

    public void Map(WebApplication app)
    {
        app.MapGet("/healthz", SendHealthAsync).AllowAnonymous();
        app.MapGet("/openapi.json", http => http.Response.WriteAsJsonAsync(ApiDescription.Of(app)));
        app.MapGet("/v1/status", SendStatusAsync);
        app.MapPrometheusScrapingEndpoint()
            .WithMetadata(new HttpMethodMetadata([HttpMethods.Get]))
            .Finally(route => route.RequestDelegate = ForMainOnly(route.RequestDelegate!));
    }

    private static RequestDelegate ForMainOnly(RequestDelegate serve) =>
        http =>
            http.Asker().IsMain
                ? serve(http)
                : throw new BadHttpRequestException(
                    "The metrics count every tenant's calls, so they need the main token.",
                    StatusCodes.Status403Forbidden
                );

    /// <summary>Without the reason, since this route needs no token.</summary>
    private async Task SendHealthAsync(HttpContext http)
    {
        var judged = sandboxes.Default is { } usual ? [usual] : sandboxes.All;
        var statuses = await Task.WhenAll(judged.Select(each => each.Sandbox.GetStatusAsync(http.RequestAborted)));
        var isReady = statuses.All(status => status.Problem is null);
        var code = isReady ? StatusCodes.Status200OK : StatusCodes.Status503ServiceUnavailable;
        await http.Response.SendAsync(json => json.WriteBoolean("ready", isReady), code);
    }

    private async Task SendStatusAsync(HttpContext http)
    {
        var asker = http.Asker();
        var states = await Task.WhenAll(sandboxes.All.Select(each => StateOfAsync(http, each)));
        var jobs = settings.HasJobs ? await CountJobsAsync(http) : null;
        await http.Response.SendAsync(json =>
        {
            // The first is the unnamed sandbox, if there is one.
            WriteLoad(json, states[0], asker);
            json.WriteIfGiven("tenant", asker.Tenant);
            json.WriteObjects("sandboxes", states, (_, state) => WriteSandbox(json, state, asker));
            WriteJobs(json, jobs);
        });
    }

    private async Task<SandboxState> StateOfAsync(HttpContext http, NodeSandbox own)
    {
        var status = await own.Sandbox.GetStatusAsync(http.RequestAborted);
        var spansCluster = settings.IsClustered && own.Interpreter is null;
        var nodes = spansCluster ? await ListMembersAsync(http, own.Sandbox) : [new NodeState("local", "up", status)];
        return new SandboxState(own, status, nodes);
    }

    private static async Task<NodeState[]> ListMembersAsync(HttpContext http, Sandbox sandbox)
    {
        var workers = await sandbox.Supervisor.Ask<WorkerStatus[]>(
            new GetWorkers(),
            WorkersTimeout,
            http.RequestAborted
        );
        var cluster = Akka.Cluster.Cluster.Get(http.Actors()).State;
        return [.. cluster.Members.Select(Describe)];

        NodeState Describe(Member member)
        {
            var address = member.Address.ToString();
            var state = cluster.Unreachable.Contains(member) ? "unreachable" : Spelling<MemberStatus>.Of(member.Status);
            var worker = Array.Find(workers, candidate => candidate.Address == address);
            return new NodeState(address, state, worker?.Status);
        }
    }

    /// <summary>A store that fails is part of the status, and no reason to withhold the rest.</summary>
    private static async Task<JobTally> CountJobsAsync(HttpContext http)
    {
        var jobs = http.Jobs();
        try
        {
            var counts = await jobs.CountAsync(http.RequestAborted);
            return new JobTally.Counted(Spelling<JobStatus>.All.ToDictionary(name => name, counts.GetValueOrDefault));
        }
        catch (Exception e) when (!http.RequestAborted.IsCancellationRequested)
        {
            return new JobTally.Failed(e.Message);
        }
    }

    private static void WriteSandbox(Utf8JsonWriter json, SandboxState state, Asker asker)
    {
        json.WriteString("name", state.Own.Name);
        json.WriteIfGiven("language", state.Own.Interpreter is null ? null : state.Own.Name);
        json.WriteBoolean("commands", state.Own.AllowsCommands);
        WriteLoad(json, state, asker);
    }

    private static void WriteLoad(Utf8JsonWriter json, SandboxState state, Asker asker)
    {
        WritePool(json, state.Status, asker);
        if (asker.Tenant is { } tenant)
        {
            json.WriteNumber("running", state.Status.Of(tenant).Running);
            json.WriteNumber("queued", state.Status.Of(tenant).Queued);
        }
        else
        {
            json.WriteNumber("queued", state.Status.Queued);
        }

        json.WriteObjects("nodes", state.Nodes, (_, node) => WriteNode(json, node, asker));
    }

    private static void WritePool(Utf8JsonWriter json, SandboxStatus status, Asker asker)
    {
        json.WriteString("problem", status.Problem);
        json.WriteNumber("capacity", status.Capacity);
        if (asker.IsMain)
        {
            json.WriteNumber("running", status.Running);
            json.WriteNumber("warm", status.Idle);
        }
    }

    private static void WriteNode(Utf8JsonWriter json, NodeState node, Asker asker)
    {
        json.WriteString("address", node.Address);
        json.WriteString("state", node.State);
        if (node.Pool is { } pool)
        {
            WritePool(json, pool, asker);
        }
    }

    private static void WriteJobs(Utf8JsonWriter json, JobTally? jobs)
    {
        switch (jobs)
        {
            case JobTally.Counted counted:
                json.WriteMap("jobs", counted.ByStatus, json.WriteNumberValue);
                break;
            case JobTally.Failed failed:
                json.WriteString("jobs_problem", failed.Problem);
                break;
        }
    }

    private sealed record SandboxState(NodeSandbox Own, SandboxStatus Status, NodeState[] Nodes);

    /// <summary>A node that is no worker has no pool.</summary>
    private sealed record NodeState(string Address, string State, SandboxStatus? Pool);

    private abstract record JobTally
    {
        public sealed record Counted(IReadOnlyDictionary<string, long> ByStatus) : JobTally;

        public sealed record Failed(string Problem) : JobTally;
    }
}
