using System.Globalization;
using System.Text.Json;
using Hoosegow.Actors;
using Hoosegow.Actors.Basics;
using Hoosegow.Actors.Jobs;
using Hoosegow.Cli.Output;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;

namespace Hoosegow.Cli.Node;

/// <summary>The routes for durable jobs. openapi.json describes them.</summary>
internal static class JobRoutes
{
    public static void Map(WebApplication app, NodeSettings settings)
    {
        JobClient Jobs(HttpContext http) =>
            settings.HasJobs
                ? JobClient.For(http.Actors())
                : throw new BadHttpRequestException(
                    "This node has no job store. Start it with --data DIR, or with HOOSEGOW_POSTGRES in a cluster.",
                    StatusCodes.Status501NotImplemented
                );

        app.MapPost("/v1/jobs", async http =>
            await SendAsync(
                http,
                await Jobs(http).SubmitAsync(await http.Request.ReadCallAsync(), http.RequestAborted),
                StatusCodes.Status202Accepted
            )
        );
        app.MapGet("/v1/jobs/{id}", async http =>
            await SendAsync(
                http,
                await Jobs(http).GetAsync(Id(http), http.RequestAborted) ?? throw JobClient.NotFound(Id(http)),
                StatusCodes.Status200OK
            )
        );
        app.MapPost("/v1/jobs/{id}/cancel", async http =>
            await SendAsync(
                http,
                await Jobs(http).CancelAsync(Id(http), http.RequestAborted),
                StatusCodes.Status202Accepted
            )
        );
        app.MapGet("/v1/jobs", async http =>
        {
            JobStatus? status = http.Request.Query["status"].ToString() is { Length: > 0 } name
                ? Spelling<JobStatus>.Parse(name)
                    ?? throw new UsageException(
                        $"'{name}' is not a status. Known: {string.Join(", ", Spelling<JobStatus>.All)}."
                    )
                : null;
            var page = await Jobs(http)
                .ListAsync(
                    status,
                    Number(http, "after", 0),
                    (int)Math.Min(Number(http, "limit", 100), int.MaxValue),
                    http.RequestAborted
                );
            await http.Response.SendAsync(json =>
            {
                json.WriteList("jobs", page.Jobs, job =>
                {
                    json.WriteStartObject();
                    Write(json, job);
                    json.WriteEndObject();
                });
                if (page.Next is { } next)
                {
                    json.WriteNumber("next", next);
                }
            });
        });
        app.MapGet("/v1/jobs/{id}/events", async http =>
        {
            using var end = CancellationTokenSource.CreateLinkedTokenSource(
                http.RequestAborted,
                app.Lifetime.ApplicationStopping
            );
            await http.Response.StreamAsync(
                Jobs(http)
                    .WatchAsync(Id(http), Number(http, "after", 0), end.Token)
                    .Select(stored =>
                        EventJson.Object(json =>
                        {
                            EventJson.Write(json, stored.Event);
                            json.WriteNumber("offset", stored.Offset);
                            if (stored.Event is not CallStarted)
                            {
                                json.WriteNumber("attempt", stored.Attempt);
                            }
                        })
                    )
            );
        });
    }

    private static string Id(HttpContext http) => (string)http.Request.RouteValues["id"]!;

    private static long Number(HttpContext http, string name, long fallback) =>
        http.Request.Query[name].ToString() is not { Length: > 0 } text ? fallback
        : long.TryParse(text, NumberStyles.None, CultureInfo.InvariantCulture, out var number) ? number
        : throw new UsageException($"'{name}' must be a whole number, not '{text}'.");

    private static Task SendAsync(HttpContext http, JobInfo job, int status) =>
        http.Response.SendAsync(json => Write(json, job), status);

    private static void Write(Utf8JsonWriter json, JobInfo job)
    {
        json.WriteString("id", job.Id);
        json.WriteString("method", job.Method);
        json.WriteString("status", Spelling<JobStatus>.Of(job.Status));
        json.WriteNumber("attempts", job.Attempts);
        json.WriteString("submitted_at", job.SubmittedAt.UtcDateTime);
        if (job.FinishedAt is { } finished)
        {
            json.WriteString("finished_at", finished.UtcDateTime);
        }

        if (job.Result is { } result)
        {
            json.WriteStartObject("result");
            EventJson.WriteResult(json, result);
            json.WriteEndObject();
        }
    }
}
