using System.Text.Json.Nodes;
using Akka.Configuration;
using Hoosegow.Actors.Configuration;
using Microsoft.Extensions.Configuration;

namespace Hoosegow.Actors;

/// <summary>
/// The settings of one sandbox. They are checked when it starts, and every bad value and unknown key is then reported
/// at once. docs/configuration.md lists the defaults.
/// </summary>
public sealed class HoosegowOptions
{
    internal const string Section = "hoosegow";

    private static readonly JsonNode Defaults = SettingsTree.From(
        ConfigurationFactory.FromResource<HoosegowOptions>("reference.conf").GetConfig(Section)
    );

    internal HoosegowOptions() => Bind(Defaults);

    /// <summary>
    /// A folder with a C# project, an inmate.py or a Dockerfile. Building it runs its build scripts on this machine.
    /// </summary>
    [PathOption]
    public string? Inmate { get; set; }

    /// <summary>The name of an image, in place of <see cref="Inmate"/>.</summary>
    public string? Image { get; set; }

    /// <summary>What separates one call from the next.</summary>
    public Isolation Isolation { get; set; }

    /// <summary>
    /// Development only: runs <see cref="Inmate"/> as a local process, with no engine and no containment.
    /// </summary>
    public bool Unsandboxed { get; set; }

    /// <summary>What one call may use.</summary>
    public LimitOptions Limits { get; } = new();

    /// <summary>How many containers and calls there may be.</summary>
    public PoolOptions Pool { get; } = new();

    /// <summary>How much of that one tenant may have.</summary>
    public TenantOptions Tenants { get; private set; } = new();

    /// <summary>What a container gets beyond the locked-down defaults.</summary>
    public ContainerOptions Container { get; } = new();

    /// <summary>How images are pulled and built.</summary>
    public ImageOptions Images { get; } = new();

    /// <summary>How the engine is reached.</summary>
    public EngineOptions Engine { get; } = new();

    internal Problems Problems { get; } = new();

    internal IStandIn? StandIn { get; set; }

    /// <summary>
    /// Reads a section such as <c>configuration.GetSection("Hoosegow")</c>. Unlike <c>Bind</c>, it notices unknown
    /// keys.
    /// </summary>
    public void Load(IConfiguration section) => Bind(SettingsTree.From(section));

    /// <summary>Reads a HOCON section such as <c>config.GetConfig("hoosegow")</c>.</summary>
    public void Load(Config section) => Bind(SettingsTree.From(section));

    /// <summary>
    /// Reads the <c>hoosegow</c> section of a HOCON or JSON file. Relative paths in it start at the file's folder.
    /// </summary>
    public void LoadFile(string path) => SettingsFile.Read(path, Problems).Bind(Section, this);

    /// <summary>For whoever enforces the caps in front of the sandbox, which then has none of its own.</summary>
    internal TenantOptions TakeTenants()
    {
        var taken = Tenants;
        Tenants = new TenantOptions();
        return taken;
    }

    private void Bind(JsonNode settings) => new OptionsBinder(Problems).Bind(this, settings);
}

/// <summary>What separates one call from the next. docs/security.md compares them.</summary>
public enum Isolation
{
    /// <summary>A container that no other call has touched, started ahead of time.</summary>
    Container,

    /// <summary>A new process and wiped scratch space in a warm container.</summary>
    Process,

    /// <summary>The same process as earlier calls, so only for calls that trust each other.</summary>
    Shared,
}
