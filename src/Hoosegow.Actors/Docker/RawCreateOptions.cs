using System.Text.Json.Nodes;
using Docker.DotNet.Models;
using Newtonsoft.Json;
using Newtonsoft.Json.Converters;
using Newtonsoft.Json.Linq;

namespace Hoosegow.Actors.Docker;

/// <summary>The fields of the engine's create request that <c>container.create-options</c> gives.</summary>
internal static class RawCreateOptions
{
    private static readonly JsonSerializer Strict = new()
    {
        MissingMemberHandling = MissingMemberHandling.Error,
        ObjectCreationHandling = ObjectCreationHandling.Replace,
        Converters = { new StringEnumConverter() },
    };

    private static readonly JsonMergeSettings Merging = new()
    {
        MergeArrayHandling = MergeArrayHandling.Concat,
        PropertyNameComparison = StringComparison.OrdinalIgnoreCase,
    };

    // The stream, the lifetime and the ownership of a container depend on these.
    private static readonly string[] Ours =
    [
        "Image",
        "Name",
        "Tty",
        "OpenStdin",
        "StdinOnce",
        "AttachStdin",
        "AttachStdout",
        "AttachStderr",
        "StopTimeout",
        "HostConfig.AutoRemove",
        "HostConfig.RestartPolicy",
    ];

    public static string? ProblemWith(JsonObject extra)
    {
        try
        {
            Merge(new CreateContainerParameters(), extra);
        }
        catch (JsonException e)
        {
            return e.Message.TrimEnd('.');
        }

        var given = JObject.Parse(extra.ToJsonString()).Descendants().OfType<JProperty>().Select(field => field.Path);
        var ours = given.Intersect(Ours, StringComparer.OrdinalIgnoreCase).FirstOrDefault();
        return ours is null ? null : $"{ours} is set by the sandbox and cannot be changed";
    }

    /// <summary>Maps merge, lists grow and other values are replaced, so a default that is not named holds.</summary>
    public static CreateContainerParameters Merge(CreateContainerParameters request, JsonObject extra)
    {
        if (extra.Count == 0)
        {
            return request;
        }

        var fields = JObject.FromObject(request, Strict);
        fields.Merge(JObject.Parse(extra.ToJsonString()), Merging);
        var merged = fields.ToObject<CreateContainerParameters>(Strict)!;
        if (merged.HostConfig?.Ulimits is { } limits)
        {
            // Of two limits with one name, the later is the user's.
            merged.HostConfig.Ulimits = [.. limits.Reverse().DistinctBy(limit => limit.Name)];
        }

        return merged;
    }
}
