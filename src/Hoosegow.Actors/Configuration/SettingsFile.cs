using System.Text.Json;
using System.Text.Json.Nodes;
using Akka.Configuration;

namespace Hoosegow.Actors.Configuration;

/// <summary>A HOCON or JSON file, however an editor saved it.</summary>
internal sealed class SettingsFile
{
    private static readonly string[] Sections = [HoosegowOptions.Section, "node", "cluster", "jobs", "akka"];

    private static readonly JsonDocumentOptions HandWrittenJson = new()
    {
        CommentHandling = JsonCommentHandling.Skip,
        AllowTrailingCommas = true,
        AllowDuplicateProperties = false,
    };

    private readonly JsonObject _root;
    private readonly OptionsBinder _binder;

    private SettingsFile(JsonObject root, OptionsBinder binder)
    {
        _root = root;
        _binder = binder;
    }

    /// <summary>The akka section of a HOCON file, still under that name.</summary>
    public Config Akka { get; private init; } = Config.Empty;

    /// <summary>A file that cannot be read becomes a problem, and sets nothing.</summary>
    public static SettingsFile Read(string path, Problems problems)
    {
        try
        {
            var binder = new OptionsBinder(problems, baseFolder: Path.GetDirectoryName(Path.GetFullPath(path)));
            var text = TextFile.Read(path);
            var isJson = Path.GetExtension(path).Equals(".json", StringComparison.OrdinalIgnoreCase);
            var file = isJson ? FromJson(text, binder) : FromHocon(text, binder);
            file.CheckTopLevel(path, isJson, problems);
            return file;
        }
        catch (Exception e) when (e is not OutOfMemoryException)
        {
            // The HOCON parser throws plain exceptions of many kinds.
            problems.AddUnreadableSource(path, e.Message);
        }

        return new SettingsFile(root: [], new OptionsBinder(problems));
    }

    public void Bind(string section, object target)
    {
        // The sandbox's keys are named without their section, as in --set.
        var path = section == HoosegowOptions.Section ? "" : section;
        foreach (var (key, settings) in _root)
        {
            if (SettingName.Matches(key, section))
            {
                _binder.Bind(target, settings, path);
            }
        }
    }

    private static SettingsFile FromJson(string text, OptionsBinder binder)
    {
        if (JsonNode.Parse(text, documentOptions: HandWrittenJson) is not JsonObject root)
        {
            throw new FormatException("it does not hold a JSON object.");
        }

        return new SettingsFile(root, binder);
    }

    private static SettingsFile FromHocon(string text, OptionsBinder binder)
    {
        var hocon = StrictHocon.Parse(text);
        var root = SettingsTree.From(hocon) as JsonObject ?? [];
        var akka = hocon.GetConfig("akka")?.Root.AtKey("akka");
        return new SettingsFile(root, binder) { Akka = akka ?? Config.Empty };
    }

    private void CheckTopLevel(string path, bool isJson, Problems problems)
    {
        var keys = _root.Select(pair => pair.Key).ToList();
        foreach (var key in keys.Where(key => !IsSection(key)))
        {
            // A JSON file is usually an appsettings.json, with other people's sections. One of ours may be misplaced.
            if (!isJson || IsSandboxOption(key))
            {
                problems.Add(key, $"unknown key at the top of {path}. Known there: {string.Join(", ", Sections)}.");
            }
        }

        problems.Require(keys.Exists(IsSection), path, $"it has no '{HoosegowOptions.Section}' section.");
    }

    private static bool IsSection(string key) => Sections.Any(section => SettingName.Matches(section, key));

    private static bool IsSandboxOption(string key) =>
        typeof(HoosegowOptions).GetProperties().Any(option => SettingName.Matches(option.Name, key));
}
