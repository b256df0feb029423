using System.Text.Json;
using Hoosegow.Actors;
using Hoosegow.Actors.Basics;
using Hoosegow.Actors.Jobs;

namespace Hoosegow.Cli.Wire;

/// <summary>Jobs, pages of them and their stored events, as a node sends them.</summary>
internal static class JobJson
{
    public static void Write(Utf8JsonWriter json, JobInfo job)
    {
        json.WriteString("id", job.Id);
        json.WriteIfGiven("tenant", job.Tenant);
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

    public static void WritePage(Utf8JsonWriter json, JobPage page)
    {
        json.WriteObjects("jobs", page.Jobs, Write);
        json.WriteIfGiven("next", page.Next);
    }

    public static ReadOnlyMemory<byte> Line(JobEvent stored) =>
        JsonLine.Of(json =>
        {
            EventJson.Write(json, stored.Event);
            json.WriteNumber("offset", stored.Offset);

            // A start has written its attempt already.
            if (stored.Event is not CallStarted)
            {
                json.WriteNumber("attempt", stored.Attempt);
            }
        });
}
