using System.Text.Json;
using System.Text.Json.Nodes;
using Hoosegow.Actors.Engines;

namespace Hoosegow.Actors.Docker;

/// <summary>The docker command's own settings: its environment variables, and the files in its folder.</summary>
internal sealed class DockerConfig(Func<string, string?> environment)
{
    public string Folder =>
        Variable("DOCKER_CONFIG") ?? Path.Combine(Variable("HOME") ?? Variable("USERPROFILE") ?? "", ".docker");

    /// <summary>An empty variable counts as not set.</summary>
    public string? Variable(string name) => environment(name) is { Length: > 0 } value ? value : null;

    /// <summary>Takes a value from one of its JSON files. Null if that is missing, empty or closed to us.</summary>
    /// <exception cref="EngineException">The file is broken.</exception>
    public T? Read<T>(string name, Func<JsonNode, T?> select)
        where T : class
    {
        var file = Path.Combine(Folder, name);
        try
        {
            var text = File.Exists(file) ? File.ReadAllText(file) : "";
            if (string.IsNullOrWhiteSpace(text))
            {
                return null;
            }

            return JsonNode.Parse(text) is { } root ? select(root) : null;
        }
        catch (UnauthorizedAccessException)
        {
            return null;
        }
        catch (Exception e) when (e is JsonException or InvalidOperationException or ArgumentException or IOException)
        {
            throw new EngineException($"Cannot read {file}: {e.Message} Mend it, or set DOCKER_HOST.");
        }
    }
}
