using System.Text;
using System.Text.Json;
using System.Text.Json.Nodes;
using Akka.Configuration;
using Hoosegow.Actors.Basics;
using Hoosegow.Actors.Configuration;
using Hoosegow.Actors.Launch;
using Microsoft.Extensions.Configuration;

namespace Hoosegow.Actors.Tests;

public sealed class OptionsTests : IDisposable
{
    private const string Hocon = """
        # a comment, with an é and a "quote
        hoosegow {
          image = registry.example.com:5000/app:1.0 // another
          limits { timeout = 00:00:45, memory = 64m }
          container.mounts = [{ source = data, target = "/data" }]
          container.environment { MixedCase = "a # b" }
          container.create-options.HostConfig { CpusetCpus = "0", Dns = ["192.0.2.1"] }
          engine.host = tcp://127.0.0.1:2375
          limits.output = unlimited
        }
        """;

    private const string Json = """
        { // a comment, with an é
          "Logging": {},
          "Hoosegow": {
            "Image": "registry.example.com:5000/app:1.0",
            "Limits": { "Timeout": "45s", "Memory": 67108864, "Output": "unlimited", },
            "Container": {
              "Mounts": [{ "Source": "data", "Target": "/data", "Writable": false }],
              "Environment": { "MixedCase": "a # b" },
              "CreateOptions": { "HostConfig": { "CpusetCpus": "0", "Dns": ["192.0.2.1"] } }
            },
            "Engine": { "Host": "tcp://127.0.0.1:2375" }
          }
        }
        """;

    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Fact]
    public void The_defaults_are_the_locked_down_ones()
    {
        var options = CheckedOptions.Create(o => o.Image = "x");
        var limits = options.Limits;

        Assert.Equal(
            (Isolation.Container, false, "none", 1000),
            (options.Isolation, options.Unsandboxed, options.Container.Network, options.Pool.MaxQueuedCalls)
        );
        Assert.Equal(
            "00:00:30, 256 MiB, 1, 128, 64 MiB, 16 MiB, 32 MiB, 32 MiB, 128",
            string.Join(
                ", ",
                limits.Timeout,
                limits.Memory,
                limits.Cpus,
                limits.Pids,
                limits.Scratch,
                limits.Output,
                limits.Arguments,
                limits.Result,
                limits.Nesting
            )
        );
    }

    [Fact]
    public void Every_option_is_in_reference_conf_and_in_the_manual()
    {
        var reference = ConfigurationFactory.FromResource<HoosegowOptions>("reference.conf");
        var manual = File.ReadAllText(Repository.At("docs/configuration.md"));
        IEnumerable<string> Keys(Type type, string above) =>
            type.GetProperties()
                .SelectMany(property =>
                    property.PropertyType.Name.EndsWith("Options", StringComparison.Ordinal)
                        ? Keys(property.PropertyType, $"{SettingName.Of(property.Name)}.")
                        : [above + SettingName.Of(property.Name)]
                );

        Assert.All(Keys(typeof(HoosegowOptions), ""), key =>
            Assert.True(
                reference.HasPath($"hoosegow.{key}") && manual.Contains($"| `{key}` |", StringComparison.Ordinal),
                key
            )
        );
    }

    [Theory]
    [InlineData("utf-8", false, "\n")]
    [InlineData("utf-8", true, "\r\n")]
    [InlineData("utf-8", false, "\r")]
    [InlineData("utf-16", true, "\r\n")]
    [InlineData("utf-16", false, "\n")]
    [InlineData("utf-16BE", true, "\n")]
    [InlineData("utf-16BE", false, "\n")]
    public void A_file_reads_the_same_however_it_was_saved(string encodingName, bool hasMark, string lineEnd)
    {
        var encoding = Encoding.GetEncoding(encodingName);
        foreach (var (name, text) in new[] { ("a.conf", Hocon), ("a.json", Json) })
        {
            File.WriteAllBytes(
                _folder.At(name),
                [.. hasMark ? encoding.GetPreamble() : [], .. encoding.GetBytes(text.ReplaceLineEndings(lineEnd))]
            );

            CheckExample(CheckedOptions.Create(options => options.LoadFile(_folder.At(name))));
        }
    }

    [Fact]
    public void IConfiguration_reads_the_same_as_a_file()
    {
        var configuration = new ConfigurationBuilder()
            .AddJsonFile(_folder.Write("a.json", Json))
            .AddInMemoryCollection([new("Hoosegow:Container:Mounts:0:Source", _folder.At("data"))])
            .Build();

        CheckExample(CheckedOptions.Create(options => options.Load(configuration.GetSection("Hoosegow"))));
    }

    [Fact]
    public void Code_overrides_the_actor_systems_own_section()
    {
        var options = CheckedOptions.Create(
            o => o.Limits.Pids = 9,
            ConfigurationFactory.ParseString("hoosegow { image = x, limits { pids = 5, cpus = 0.5 } }")
        );

        Assert.Equal(("x", 9, 0.5), (options.Image, options.Limits.Pids, options.Limits.Cpus));
    }

    [Fact]
    public void Every_bad_value_and_unknown_key_is_reported_at_once()
    {
        var file = _folder.Write(
            "bad.conf",
            """
            hoosegow {
              image = "x\nRUN y"
              isolation = thread
              limits { memroy = 64m, memory = 64, timeout = 30, pids = many, output = "", cpus = "1,5" }
              pool = 3
              container { user = "", mounts = [{ source = "/a", taget = "/b" }], create-options.HostConfig.Memroy = 1 }
            }
            limits.scratch = 1m
            """
        );

        var problems = Assert
            .Throws<HoosegowConfigurationException>(() => CheckedOptions.Create(options => options.LoadFile(file)))
            .Problems;

        Assert.Equal(
            [
                "container.create-options",
                "container.mounts",
                "container.mounts[0].taget",
                "container.user",
                "image",
                "isolation",
                "limits",
                "limits.cpus",
                "limits.memory",
                "limits.memroy",
                "limits.output",
                "limits.pids",
                "limits.timeout",
                "pool",
            ],
            problems.Select(problem => problem.Split(':')[0]).Order(StringComparer.Ordinal)
        );
    }

    [Theory]
    [InlineData("hoosegow { image = x\n limits { memory = 64m }", "line 1 is never closed")]
    [InlineData("hoosegow { image = x } }\nhoosegow.limits.memory = 64m", "line 1 has an unexpected '}'")]
    [InlineData("hoosegow { image = x\n limits.memory = 64 * 1024 }", "line 2 has an unexpected '*'")]
    [InlineData("hoosegow { image = \"x\n }", "line 1 has an unexpected '\"'")]
    [InlineData("hoosegow { image = x\n limits { timeout: 00:00:05 } }", null)]
    [InlineData(
        "hoosegow { pool { warm = 1 }, image = x, container.mounts = [{ source = /a, target = /a }, { source = /b, target = /b }], limits { timeout = 5s } }",
        null
    )]
    [InlineData(
        "hoosegow { image = x, limits { memory = 64m, timeout = 00:00:05, pids = 00:00:05 } }",
        "'00:00:05' is not a whole number"
    )]
    [InlineData("hoosegow { image = x\n limits.memory 64m }", "")]
    [InlineData("hoosegow { image = x\n limits.memory = 64m; limits.pids = 9 }", "")]
    [InlineData("hoosegow { image = x, container.create-options.Tty = true }", "Tty is set by the sandbox")]
    [InlineData("", "no 'hoosegow' section")]
    public void A_damaged_file_never_leaves_a_limit_at_its_default_in_silence(string text, string? problem)
    {
        HoosegowOptions Load() => CheckedOptions.Create(options => options.LoadFile(_folder.Write("a.conf", text)));

        if (problem is null)
        {
            Assert.Equal(TimeSpan.FromSeconds(5), Load().Limits.Timeout);
        }
        else
        {
            Assert.Contains(problem, Assert.Throws<HoosegowConfigurationException>(Load).Message);
        }
    }

    [Theory]
    [InlineData("256m", 256L << 20)]
    [InlineData("256MiB", 256L << 20)]
    [InlineData(" 256 Mi ", 256L << 20)]
    [InlineData("256MB", 256_000_000L)]
    [InlineData("1.5G", 3L << 29)]
    [InlineData("512", 512L)]
    [InlineData("-1m", null)]
    [InlineData("1,5g", null)]
    [InlineData("256 mob", null)]
    [InlineData("999999999999999t", null)]
    public void Sizes_read_as_people_write_them(string text, long? bytes) =>
        Assert.Equal(
            bytes,
            Record.Exception(() => ByteSize.Parse(text)) is FormatException ? null : ByteSize.Parse(text).Bytes
        );

    [Theory]
    [InlineData("30s", 30.0)]
    [InlineData("00:00:30", 30.0)]
    [InlineData("1.00:00:00", 86400.0)]
    [InlineData("500 ms", 0.5)]
    [InlineData("2 minutes", 120.0)]
    [InlineData("1h30m", 5400.0)]
    [InlineData("30", null)]
    [InlineData("00:30", null)]
    [InlineData("48:00:00", null)]
    [InlineData("soon", null)]
    public void Durations_read_as_people_write_them(string text, double? seconds) =>
        Assert.Equal(
            seconds,
            Record.Exception(() => Durations.Parse(text)) is FormatException ? null : Durations.Parse(text).TotalSeconds
        );

    [Fact]
    public void The_two_single_host_examples_say_the_same()
    {
        string Load(string name) =>
            JsonSerializer.Serialize(CheckedOptions.Create(options => options.LoadFile(Repository.At("config", name))));

        Assert.Equal(Load("single-host.conf"), Load("appsettings.json"));
        Assert.Equal(
            "Process",
            ((Isolation)JsonNode.Parse(Load("single-host.conf"))!["Isolation"]!.GetValue<int>()).ToString()
        );
    }

    private void CheckExample(HoosegowOptions options)
    {
        Assert.Equal(
            ("registry.example.com:5000/app:1.0", "tcp://127.0.0.1:2375"),
            (options.Image, options.Engine.Host)
        );
        Assert.Equal(
            (TimeSpan.FromSeconds(45), 64L << 20, true),
            (options.Limits.Timeout, options.Limits.Memory.Bytes, options.Limits.Output is null)
        );
        Assert.Equal(
            (_folder.At("data"), "a # b"),
            (Assert.Single(options.Container.Mounts).Source, options.Container.Environment["MixedCase"])
        );
        Assert.Equal(
            """{"HostConfig":{"CpusetCpus":"0","Dns":["192.0.2.1"]}}""",
            options.Container.CreateOptions.ToJsonString()
        );
    }
}
