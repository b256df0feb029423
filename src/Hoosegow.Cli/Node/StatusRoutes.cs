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

namespace Hoosegow.Cli.Node;

/// <summary>The routes by which a node tells about itself. openapi.json describes them.</summary>
internal sealed class StatusRoutes(NodeSettings settings)
{
    public const string HealthPath = "/healthz";

    private static readonly TimeSpan WorkersTimeout = TimeSpan.FromSeconds(5);

    public void Map(WebApplication app)
    {
        app.MapGet(HealthPath, SendHealthAsync);
        app.MapGet("/openapi.json", SendDescriptionAsync);
        app.MapGet("/v1/status", SendStatusAsync);
    }

    /// <summary>Without the reason, since this route needs no token.</summary>
    private static async Task SendHealthAsync(HttpContext http)
    {
        var status = await Sandbox.For(http.Actors()).GetStatusAsync(http.RequestAborted);
        var isReady = status.Problem is null;
        var code = isReady ? StatusCodes.Status200OK : StatusCodes.Status503ServiceUnavailable;
        await http.Response.SendAsync(json => json.WriteBoolean("ready", isReady), code);
    }

    private static async Task SendDescriptionAsync(HttpContext http)
    {
        http.Response.ContentType = "application/json";
        await using var description = typeof(StatusRoutes).Assembly.GetManifestResourceStream("openapi.json")!;
        await description.CopyToAsync(http.Response.Body);
    }

    private async Task SendStatusAsync(HttpContext http)
    {
        var sandbox = Sandbox.For(http.Actors());
        var status = await sandbox.GetStatusAsync(http.RequestAborted);
        var nodes = settings.IsClustered
            ? await ListMembersAsync(http, sandbox)
            : [new NodeState("local", "up", status)];
        var jobs = settings.HasJobs ? await CountJobsAsync(http) : null;
        await http.Response.SendAsync(json =>
        {
            WritePool(json, status);
            json.WriteNumber("queued", status.Queued);
            json.WriteList("nodes", nodes, node => WriteNode(json, node));
            WriteJobs(json, jobs);
        });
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
        try
        {
            var counts = await JobClient.For(http.Actors()).CountAsync(http.RequestAborted);
            return new JobTally.Counted(Spelling<JobStatus>.All.ToDictionary(name => name, counts.GetValueOrDefault));
        }
        catch (Exception e) when (!http.RequestAborted.IsCancellationRequested)
        {
            return new JobTally.Failed(e.Message);
        }
    }

    private static void WritePool(Utf8JsonWriter json, SandboxStatus status)
    {
        json.WriteString("problem", status.Problem);
        json.WriteNumber("capacity", status.Capacity);
        json.WriteNumber("running", status.Running);
        json.WriteNumber("warm", status.Idle);
    }

    private static void WriteNode(Utf8JsonWriter json, NodeState node)
    {
        json.WriteStartObject();
        json.WriteString("address", node.Address);
        json.WriteString("state", node.State);
        if (node.Pool is { } pool)
        {
            WritePool(json, pool);
        }

        json.WriteEndObject();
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

    /// <summary>A node that is no worker has no pool.</summary>
    private sealed record NodeState(string Address, string State, SandboxStatus? Pool);

    private abstract record JobTally
    {
        public sealed record Counted(IReadOnlyDictionary<string, long> ByStatus) : JobTally;

        public sealed record Failed(string Problem) : JobTally;
    }
}
