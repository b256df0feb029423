using System.Text.Json;
using Akka.Actor;
using Hoosegow.Actors;
using Hoosegow.Actors.Basics;
using Hoosegow.Actors.Cluster.Callers;
using Hoosegow.Actors.Diagnostics;
using Hoosegow.Actors.Jobs;
using Hoosegow.Cli.Output;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.Extensions.DependencyInjection;

namespace Hoosegow.Cli.Node;

/// <summary>The routes for calls and for the node's own state. openapi.json describes them.</summary>
internal static class CallRoutes
{
    public static void Map(WebApplication app, NodeSettings settings)
    {
        app.MapPost("/v1/calls", async http =>
        {
            var events = Sandbox
                .For(http.Actors())
                .StreamAsync(await http.Request.ReadCallAsync(), http.RequestAborted);
            await http.Response.StreamAsync(events.Select(EventJson.Line));
        });
        app.MapGet("/healthz", async http =>
        {
            // Without the reason, since this route needs no token.
            var isWell = (await Sandbox.For(http.Actors()).GetStatusAsync(http.RequestAborted)).Problem is null;
            await http.Response.SendAsync(
                json => json.WriteBoolean("ready", isWell),
                isWell ? StatusCodes.Status200OK : StatusCodes.Status503ServiceUnavailable
            );
        });
        app.MapGet("/v1/status", http => SendStatusAsync(http, settings));
        app.MapGet("/openapi.json", async http =>
        {
            http.Response.ContentType = "application/json";
            await using var description = typeof(CallRoutes).Assembly.GetManifestResourceStream("openapi.json")!;
            await description.CopyToAsync(http.Response.Body);
        });
    }

    public static ActorSystem Actors(this HttpContext http) => http.RequestServices.GetRequiredService<ActorSystem>();

    // A form in a web page cannot send this type.
    public static Task<Call> ReadCallAsync(this HttpRequest request) =>
        request.HasJsonContentType()
            ? CallJson.ReadAsync(request.Body, request.HttpContext.RequestAborted)
            : throw new BadHttpRequestException(
                "Send the body with 'Content-Type: application/json'.",
                StatusCodes.Status415UnsupportedMediaType
            );

    public static Task SendAsync(
        this HttpResponse response,
        Action<Utf8JsonWriter> writeProperties,
        int status = StatusCodes.Status200OK
    )
    {
        (response.StatusCode, response.ContentType) = (status, "application/json");
        return response.Body.WriteAsync(EventJson.Object(writeProperties)).AsTask();
    }

    public static async Task StreamAsync(this HttpResponse response, IAsyncEnumerable<ReadOnlyMemory<byte>> lines)
    {
        (response.ContentType, response.Headers.XContentTypeOptions) = ("application/x-ndjson", "nosniff");
        await foreach (var line in lines)
        {
            await response.Body.WriteAsync(line, response.HttpContext.RequestAborted);
        }
    }

    private static async Task SendStatusAsync(HttpContext http, NodeSettings settings)
    {
        var sandbox = Sandbox.For(http.Actors());
        var status = await sandbox.GetStatusAsync(http.RequestAborted);
        var workers = settings.Cluster.Address is null
            ? [new WorkerStatus("local", status)]
            : await sandbox.Supervisor.Ask<WorkerStatus[]>(
                new GetWorkers(),
                TimeSpan.FromSeconds(5),
                http.RequestAborted
            );
        var state = settings.Cluster.Address is null ? null : Akka.Cluster.Cluster.Get(http.Actors()).State;
        var nodes = state?.Members.Select(member =>
            (
                Address: member.Address.ToString(),
                State: state.Unreachable.Contains(member)
                    ? "unreachable"
                    : Spelling<Akka.Cluster.MemberStatus>.Of(member.Status)
            )
        )
            ?? [("local", "up")];
        var counting = settings.HasJobs ? JobClient.For(http.Actors()).CountAsync(http.RequestAborted) : null;
        await ((Task?)counting ?? Task.CompletedTask).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        await http.Response.SendAsync(json =>
        {
            WritePool(json, status);
            json.WriteNumber("queued", status.Queued);
            json.WriteList("nodes", nodes, node =>
            {
                json.WriteStartObject();
                json.WriteString("address", node.Address);
                json.WriteString("state", node.State);
                if (Array.Find(workers, worker => worker.Address == node.Address) is { } worker)
                {
                    WritePool(json, worker.Status);
                }

                json.WriteEndObject();
            });
            if (counting is { IsCompletedSuccessfully: true })
            {
                json.WriteMap(
                    "jobs",
                    Spelling<JobStatus>.All.ToDictionary(name => name, counting.Result.GetValueOrDefault),
                    json.WriteNumberValue
                );
            }
            else if (counting is not null)
            {
                json.WriteString("jobs_problem", counting.Exception?.InnerException?.Message);
            }
        });
    }

    private static void WritePool(Utf8JsonWriter json, SandboxStatus status)
    {
        json.WriteString("problem", status.Problem);
        json.WriteNumber("capacity", status.Capacity);
        json.WriteNumber("running", status.Running);
        json.WriteNumber("warm", status.Idle);
    }
}
