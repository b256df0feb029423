using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using Hoosegow.Actors.Configuration;

namespace Hoosegow.Cli.Node;

/// <summary>
/// Sections whose names the operator chooses, such as <c>node.tokens.NAME</c>. They are kept as they were written, with
/// the folder at which their paths start, since a sandbox's options are made anew when it starts.
/// </summary>
internal sealed partial class NamedSections(string key)
{
    private readonly List<(string Name, JsonNode? Settings, string? Folder)> _parts = [];

    public IEnumerable<string> Names => _parts.Select(part => part.Name).Distinct();

    public string KeyOf(string name) => $"{key}.{name}";

    /// <summary>Takes what one source has put into an option, and leaves that empty for the next.</summary>
    public void Collect(JsonObject option, string? folder, Problems problems)
    {
        foreach (var (name, settings) in option)
        {
            if (Name().IsMatch(name))
            {
                _parts.Add((name, settings, folder));
            }
            else
            {
                problems.Add(KeyOf(name), "a name is a letter or a digit, then up to 63 of those, '-' and '_'.");
            }
        }

        option.Clear();
    }

    public void Add(string name) => _parts.Add((name, Settings: null, Folder: null));

    /// <summary>Takes a key that the section's own options lack out of it, and binds that to the target.</summary>
    public void Split(string name, string ownKey, object target, Problems problems)
    {
        foreach (var section in _parts.Where(part => part.Name == name).Select(part => part.Settings as JsonObject))
        {
            if (section?.FirstOrDefault(IsOwn) is { Key: { } written, Value: var value })
            {
                section.Remove(written);
                new OptionsBinder(problems).Bind(target, new JsonObject { [written] = value }, KeyOf(name));
            }
        }

        bool IsOwn(KeyValuePair<string, JsonNode?> pair) => pair.Key.Equals(ownKey, StringComparison.OrdinalIgnoreCase);
    }

    public void Bind(string name, object target, Problems problems, string path = "")
    {
        foreach (var part in _parts.Where(part => part.Name == name))
        {
            new OptionsBinder(problems, part.Folder).Bind(target, part.Settings, path);
        }
    }

    [GeneratedRegex(@"^[A-Za-z0-9][A-Za-z0-9_-]{0,63}\z")]
    private static partial Regex Name();
}
