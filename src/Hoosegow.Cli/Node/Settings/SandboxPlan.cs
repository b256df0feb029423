using Hoosegow.Actors;
using Hoosegow.Actors.Interpreter;
using Hoosegow.Cli.Mcp;

namespace Hoosegow.Cli.Node;

/// <summary>
/// Works out a node's sandboxes. The <c>hoosegow</c> section and the flags describe the unnamed one. If they name no
/// inmate and there are other sandboxes, they are where those start from. Otherwise those share only the engine.
/// </summary>
internal sealed class SandboxPlan(NodeSettings settings, NamedSections named, NamedSections interpreters)
{
    private readonly bool _hasUnnamed =
        settings.Sandbox is { Inmate: not null } or { Image: not null }
        || !named.Names.Concat(interpreters.Names).Any()
        || settings.HasJobs
        || !settings.Cluster.Worker;

    /// <param name="packagesFor">Those that flags add to an interpreter.</param>
    public IEnumerable<SandboxSettings> Make(Func<CodeLanguage, string[]> packagesFor)
    {
        if (_hasUnnamed)
        {
            var unnamed = SandboxSettings.Unnamed;
            yield return new SandboxSettings.OfInmate(unnamed, Key: "", settings.Sandbox, settings.ConfigureSandbox)
            {
                Commands = settings.Http.Commands,
            };
        }

        foreach (var name in named.Names)
        {
            var isFree = name != SandboxSettings.Unnamed && !interpreters.Names.Contains(name);
            settings.Problems.Require(isFree, named.KeyOf(name), "that is the name of another sandbox.");
            var commands = CommandsOf(named, name);
            yield return SandboxSettings.Of(name, named.KeyOf(name), options => Configure(name, options)) with
            {
                Commands = commands,
            };
        }

        foreach (var name in interpreters.Names)
        {
            if (Enum.GetValues<CodeLanguage>().Where(each => Desk.NameOf(each) == name).ToList() is [var language])
            {
                yield return Interpreter(language, packagesFor(language));
            }
            else
            {
                settings.Problems.Add(interpreters.KeyOf(name), "the languages are python and csharp.");
            }
        }
    }

    private SandboxSettings Interpreter(CodeLanguage language, string[] packages)
    {
        var name = Desk.NameOf(language);
        var commands = CommandsOf(interpreters, name);
        return SandboxSettings.Of(language, interpreters.KeyOf(name), Configure) with { Commands = commands };

        void Configure(CodeInterpreterOptions options)
        {
            Inherit(options.Sandbox);
            interpreters.Bind(name, options, options.Sandbox.Problems);
            Array.ForEach(packages, options.Packages.Add);
        }
    }

    private void Configure(string name, HoosegowOptions options)
    {
        Inherit(options);
        named.Bind(name, options, options.Problems);
    }

    private void Inherit(HoosegowOptions options)
    {
        if (!_hasUnnamed)
        {
            settings.ConfigureSandbox(options);
            return;
        }

        foreach (var option in typeof(EngineOptions).GetProperties())
        {
            option.SetValue(options.Engine, option.GetValue(settings.Sandbox.Engine));
        }
    }

    private bool? CommandsOf(NamedSections sections, string name)
    {
        var own = new CommandsOption { Commands = settings.Http.Commands };
        sections.Split(name, nameof(own.Commands), own, settings.Problems);
        return own.Commands;
    }

    private sealed class CommandsOption
    {
        public bool? Commands { get; set; }
    }
}
