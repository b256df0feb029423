using System.Text.Json;
using Akka.Actor;
using Akka.Cluster.Hosting;
using Akka.Cluster.Sharding;
using Akka.Hosting;
using Akka.Persistence.Sql;
using Akka.Persistence.Sql.Config;
using Akka.Remote.Hosting;
using Akka.Serialization;
using Hoosegow.Actors;
using Hoosegow.Actors.Cluster;
using Hoosegow.Actors.Jobs;
using LinqToDB;

namespace ExistingApp;

/// <summary>An application as it was before it had Hoosegow, and then the two calls that add it.</summary>
/// <param name="Folder">Where it keeps its journal and its snapshots.</param>
/// <param name="SeedPort">The seed node's port on loopback.</param>
/// <param name="Port">This node's.</param>
public sealed record Application(string Folder, int SeedPort, int Port)
{
    public const string SystemName = "library";

    private const string Role = "documents";

    public string JournalFile => Path.Combine(Folder, "journal.db");

    /// <summary>A seed node only holds the cluster together, and knows nothing of Hoosegow.</summary>
    public void ConfigureSeed(AkkaConfigurationBuilder akka) => JoinCluster(akka, SeedPort, roles: []);

    public void Configure(AkkaConfigurationBuilder akka)
    {
        JoinCluster(akka, Port, roles: [Role]);
        AddSerializer(akka);
        AddJournal(akka);
        AddDocuments(akka);
    }

    /// <summary>It may come before or after <see cref="Configure"/>. In a cluster, jobs need PostgreSQL.</summary>
    public static void AddHoosegow(AkkaConfigurationBuilder akka, Action<HoosegowOptions> sandbox, string? postgres)
    {
        akka.WithHoosegowWorker(sandbox);
        if (postgres is not null)
        {
            akka.WithHoosegowJobs(ChooseStoreAndRole, sandbox);
        }

        void ChooseStoreAndRole(JobOptions jobs)
        {
            jobs.Postgres = postgres;
            jobs.Role = Role;
        }
    }

    private void JoinCluster(AkkaConfigurationBuilder akka, int port, string[] roles)
    {
        var seed = $"akka.tcp://{SystemName}@127.0.0.1:{SeedPort}";
        akka.WithRemoting("127.0.0.1", port);
        akka.WithClustering(new ClusterOptions { Roles = roles, SeedNodes = [seed] });
    }

    private static void AddSerializer(AkkaConfigurationBuilder akka) =>
        akka.AddSetup(
            SerializationSetup.Create(system =>
                [SerializerDetails.Create("uploads", new UploadSerializer(system), [typeof(Upload)])]
            )
        );

    private void AddJournal(AkkaConfigurationBuilder akka)
    {
        const string Journal = """
            akka.persistence.journal.plugin = akka.persistence.journal.sql
            akka.persistence.snapshot-store.plugin = akka.persistence.snapshot-store.local
            akka.persistence.journal.sql.auto-initialize = on
            """;
        var database = new DataOptions().UseConnectionString(ProviderName.SQLiteMS, $"Data Source={JournalFile}");
        akka.AddHocon(Journal, HoconAddMode.Append);
        akka.AddHocon(SqlPersistence.DefaultConfiguration, HoconAddMode.Append);
        akka.AddSetup(new DataOptionsSetup(database));
    }

    private void AddDocuments(AkkaConfigurationBuilder akka)
    {
        var snapshots = JsonSerializer.Serialize(Path.Combine(Folder, "snapshots"));
        akka.AddHocon($"akka.persistence.snapshot-store.local.dir = {snapshots}", HoconAddMode.Prepend);
        akka.WithShardRegion<Document>(
            Role,
            entityPropsFactory: id => Props.Create(() => new Document(id)),
            HashCodeMessageExtractor.Create(maxNumberOfShards: 4, message => (message as Upload)?.Name),
            new ShardOptions
            {
                Role = Role,
                StateStoreMode = StateStoreMode.DData,
                RememberEntities = true,
                RememberEntitiesStore = RememberEntitiesStore.Eventsourced,
            }
        );
    }
}
