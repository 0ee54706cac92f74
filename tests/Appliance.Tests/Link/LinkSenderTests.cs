using System.Diagnostics;
using System.Net;
using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using System.Text;
using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using Field.Acquisition;
using Field.Appliance.Link;
using Field.Appliance.Settings;
using Field.Storage.Disks;

namespace Field.Appliance.Tests.Link;

public sealed partial class LinkSenderTests : IDisposable
{
    private const string Password = "correct horse";

    private readonly Mosquitto broker = new();

    [Theory]
    [InlineData("broker = 'mqtts://me:hunter22@office.example'", "no user or password in it")]
    [InlineData("broker = mqtts://me:hunter22@office.example", "the value of broker cannot be read")]
    [InlineData("password = hunter22", "the value of password cannot be read")]
    [InlineData("password = 'hunter22'", "the nearest known one is password_file")]
    [InlineData("broker = 'mqtt://office.example'\npassword_file = '/p'", "needs TLS")]
    [InlineData("crew = 'a/#'", "crew takes up to 32")]
    public void Wrong_settings_are_refused_without_repeating_a_secret(string line, string cause)
    {
        string said = Assert.Throws<BadInputException>(() => SettingsFile.Parse("f", Encoding.UTF8.GetBytes($"[link]\n{line}"))).Message;
        Assert.Contains(cause, said);
        Assert.DoesNotContain("hunter22", said);
    }

    [Fact]
    public async Task With_the_shipped_configuration_a_crew_needs_its_password_and_writes_only_its_own_topics()
    {
        LinkSettings crew = await StartSecureAsync(withCertificates: false) with { PasswordFile = Write("password", $"{Password}\r\n") };
        await using RunningCollector office = new(crew with { User = "office" });
        await office.UntilAsync(() => office.Collector.IsListening);

        Assert.Contains("NotAuthorized", await SendAsync(crew with { PasswordFile = Write("wrong", "not the password") }));
        Assert.Contains("fieldqc/crew-8/alerts (NotAuthorized)", await SendAsync(crew with { Crew = "crew-8", User = "crew-7" }));
        using (X509Certificate2 other = Authority("authority"))
            Write("other", other.ExportCertificatePem());
        Assert.Contains("the broker's certificate", await SendAsync(crew with { AuthorityFile = PathOf("other") }));
        Assert.Contains("CN=authority, which this system does not trust", await SendAsync(crew with { AuthorityFile = null }));
        Assert.Contains("is for 127.0.0.1, not localhost",
            await SendAsync(crew with { Broker = $"mqtts://localhost:{broker.Port}" }));
        Assert.Contains("no PEM certificate", await SendAsync(crew with { AuthorityFile = Write("empty", "") }));
        Assert.Null(await SendAsync(crew));
        await office.UntilAsync(() => office.Read("crew-7/L/alerts/0001.json") is not null);
        Assert.Equal(["crew-7"], Directory.GetDirectories(office.Folder).Select(Path.GetFileName));
    }

    [Fact]
    public async Task A_client_certificate_takes_the_place_of_a_password()
    {
        LinkSettings crew = await StartSecureAsync(withCertificates: true);
        await using RunningCollector office = new(crew with { CertificateFile = PathOf("office.pem"), KeyFile = PathOf("office.key") });
        await office.UntilAsync(() => office.Collector.IsListening);
        Assert.NotNull(await SendAsync(crew));
        Assert.Null(await SendAsync(crew with { CertificateFile = PathOf("crew-7.pem"), KeyFile = PathOf("crew-7.key") }));
        await office.UntilAsync(() => office.Read("crew-7/L/alerts/0001.json") is not null);
    }

    [Fact]
    public async Task An_intermediate_authority_will_do_for_what_it_has_signed_and_a_certificate_only_within_its_dates()
    {
        using X509Certificate2 root = Authority("root"), middle = Authority("middle", root), impostor = Authority("middle", root);
        LinkSettings crew = new() { Broker = $"mqtts://127.0.0.1:{broker.Port}", Crew = "c" };
        broker.Settings = $"allow_anonymous true\ncertfile {PathOf("broker.pem")}\nkeyfile {PathOf("broker.key")}";
        Task<string?> TrustingAsync(X509Certificate2 authority) =>
            SendAsync(crew with { AuthorityFile = Write("trusted", authority.ExportCertificatePem()) });

        Issue("broker", middle);
        await broker.StartAsync();
        Assert.Null(await TrustingAsync(middle));
        Assert.Contains("signature", await TrustingAsync(impostor));
        Assert.Contains("CN=middle, which is not in authority_file", await TrustingAsync(root));

        await broker.StopAsync();
        Issue("broker", middle, until: DateTimeOffset.UtcNow.AddHours(-1));
        await broker.StartAsync();
        Assert.Contains("this machine's clock says", await TrustingAsync(middle));

        // A crew's certificate is from the same authority, and must not be able to vouch for a broker.
        await broker.StopAsync();
        Issue("crew", middle);
        using var own = X509Certificate2.CreateFromPemFile(PathOf("crew.pem"), PathOf("crew.key"));
        Issue("broker", own);
        File.AppendAllText(PathOf("broker.pem"), $"\n{own.ExportCertificatePem()}");
        await broker.StartAsync();
        Assert.Contains("CN=crew is refused", await TrustingAsync(middle));
    }

    [Fact]
    public async Task A_frozen_broker_is_not_called_connected()
    {
        await broker.StartAsync();
        HandClock clock = new();
        using Outbox outbox = new(SystemDisk.Instance, PathOf("outbox"), clock);
        LinkSender sender = new(new() { Broker = $"mqtt://127.0.0.1:{broker.Port}", Crew = "c" }, outbox, clock);
        using CancellationTokenSource stop = new();
        Task sending = sender.RunAsync(stop.Token);
        await UntilAsync(() => sender.State == "Connected");
        await broker.SignalAsync("STOP");
        clock.Pass(TimeSpan.FromSeconds(20));
        Assert.Equal("Idle: the broker last answered 20 s ago", sender.State);

        sender.SetStatus("{}"u8.ToArray());
        await UntilAsync(() => sender.State == "Connected");
        clock.Pass(TimeSpan.FromSeconds(6));
        Assert.Equal("Waiting: the broker has not answered for 6 s", sender.State);
        await broker.SignalAsync("CONT");
        await UntilAsync(() => sender.IsDone && sender.State == "Connected");
        await stop.CancelAsync();
        await Assert.ThrowsAnyAsync<OperationCanceledException>(() => sending);
    }

    [Fact]
    public async Task Exports_stop_short_of_the_days_budget_alerts_still_go_and_the_next_day_goes_on()
    {
        await broker.StartAsync();
        using ThinLink link = new(broker.Port);
        await using RunningCollector office = new(new() { Broker = $"mqtt://127.0.0.1:{broker.Port}" });
        HandClock clock = new();
        using Outbox outbox = new(SystemDisk.Instance, PathOf("outbox"), clock);
        outbox.Put(ParcelKind.Export, outbox.NextSerial(), "a", [(byte)'L', 0, .. new byte[150_000]]);
        LinkSettings settings = new() { Broker = $"mqtt://127.0.0.1:{link.Port}", Crew = "c", DailyMegabytes = 0.1 };
        LinkSender sender = new(settings, outbox, clock);
        using CancellationTokenSource stop = new();
        Task sending = sender.RunAsync(stop.Token);
        await office.UntilAsync(() => sender.Trouble is not null && office.Collector.IsListening);
        Assert.StartsWith("today's 0.1 MB are used", sender.Trouble);

        outbox.Put(ParcelKind.Alert, outbox.NextSerial(), "b", """{"id":1,"line":"L"}"""u8.ToArray());
        await office.UntilAsync(() => office.Read("c/L/alerts/0001.json") is not null);
        Assert.InRange(link.Sent + link.Received, 60_000, 100_000);
        Assert.Equal(sender.BytesToday, new LinkSender(settings, outbox, clock).BytesToday);
        clock.Wall += TimeSpan.FromDays(1);
        await office.UntilAsync(() => sender.IsDone);
        await stop.CancelAsync();
        await Assert.ThrowsAnyAsync<OperationCanceledException>(() => sending);
    }

    [Fact]
    public async Task An_outage_is_counted_across_a_restart_until_the_link_is_back()
    {
        await broker.StartAsync();
        await using RunningCollector office = new(new() { Broker = $"mqtt://127.0.0.1:{broker.Port}" });
        HandClock clock = new();
        using Outbox outbox = new(SystemDisk.Instance, PathOf("outbox"), clock);
        LinkSettings working = new() { Broker = $"mqtt://127.0.0.1:{broker.Port}", Crew = "c", RetrySeconds = 0.05 };
        LinkSettings spent = working with { DailyMegabytes = 0.001 };
        async Task<double> MinutesAfterAsync(LinkSettings settings, double minutes)
        {
            LinkSender sender = new(settings, outbox, clock);
            using CancellationTokenSource stop = new();
            Task sending = sender.RunAsync(stop.Token);
            await office.UntilAsync(() => sender.IsHeard || sender.Trouble is not null);
            clock.Pass(TimeSpan.FromMinutes(minutes));
            await office.UntilAsync(() => outbox.Recall("sent", NoteJson.Default.Tally)?.OutageMinutes == sender.UnheardFor.TotalMinutes);
            await stop.CancelAsync();
            await sending.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            return sender.UnheardFor.TotalMinutes;
        }

        Assert.Equal(0, await MinutesAfterAsync(working, 0));
        Assert.Equal(20, await MinutesAfterAsync(spent, 20));
        Assert.Equal(35, await MinutesAfterAsync(spent, 15));
        Assert.Equal(0, await MinutesAfterAsync(working, 5));
        Assert.Equal(1, await MinutesAfterAsync(spent, 1));
    }

    public void Dispose() => broker.Dispose();

    private static X509Certificate2 Authority(string name, X509Certificate2? signer = null)
    {
        using var key = ECDsa.Create(ECCurve.NamedCurves.nistP256);
        CertificateRequest request = new($"CN={name}", key, HashAlgorithmName.SHA256);
        request.CertificateExtensions.Add(X509BasicConstraintsExtension.CreateForCertificateAuthority());
        if (signer is null)
            return request.CreateSelfSigned(DateTimeOffset.UtcNow.AddDays(-1), DateTimeOffset.UtcNow.AddDays(1));
        using X509Certificate2 signed = request.Create(signer, signer.NotBefore, signer.NotAfter, Guid.NewGuid().ToByteArray());
        return signed.CopyWithPrivateKey(key);
    }

    private static async Task UntilAsync(Func<bool> isSo)
    {
        using CancellationTokenSource hung = new(TimeSpan.FromMinutes(2));
        while (!isSo())
            await Task.Delay(20, hung.Token);
    }

    [GeneratedRegex(@"^#\s+mosquitto_passwd (.*)$", RegexOptions.Multiline)]
    private static partial Regex NewUser();

    [GeneratedRegex("^#(?=[a-z])", RegexOptions.Multiline)]
    private static partial Regex Example();

    private string PathOf(string name) => Path.Combine(broker.Folder, name);

    private string Write(string name, string text)
    {
        File.WriteAllText(PathOf(name), text);
        return PathOf(name);
    }

    private void Issue(string name, X509Certificate2 authority, DateTimeOffset? until = null)
    {
        using var key = ECDsa.Create(ECCurve.NamedCurves.nistP256);
        CertificateRequest request = new($"CN={name}", key, HashAlgorithmName.SHA256);
        SubjectAlternativeNameBuilder names = new();
        names.AddIpAddress(IPAddress.Loopback);
        request.CertificateExtensions.Add(names.Build());
        using ECDsa signer = authority.GetECDsaPrivateKey()!;
        using X509Certificate2 signed = request.Create(authority.SubjectName, X509SignatureGenerator.CreateForECDsa(signer),
            authority.NotBefore, until ?? authority.NotAfter, Encoding.ASCII.GetBytes(name));
        Write($"{name}.pem", signed.ExportCertificatePem());
        Write($"{name}.key", key.ExportPkcs8PrivateKeyPem());
    }

    /// <summary>With the shipped configuration, and the users that its own commands make.</summary>
    private async Task<LinkSettings> StartSecureAsync(bool withCertificates)
    {
        using X509Certificate2 authority = Authority("authority");
        foreach (string name in (string[])["broker", "office", "crew-7"])
            Issue(name, authority);
        string shipped = Path.Combine(AppContext.BaseDirectory, "office"), config = File.ReadAllText($"{shipped}/mosquitto.conf");
        foreach (Match command in NewUser().Matches(config.Replace("/etc/mosquitto", broker.Folder)))
        {
            using Process adding = Process.Start("mosquitto_passwd", ["-b", .. command.Groups[1].Value.Split(' '), Password]);
            await adding.WaitForExitAsync();
            Assert.Equal(0, adding.ExitCode);
        }
        File.Copy($"{shipped}/fieldqc.acl", PathOf("fieldqc.acl"));
        broker.Settings = (withCertificates ? Example().Replace(config, "") : config)
            .Replace("listener 8883", "").Replace("/etc/mosquitto/certs", broker.Folder).Replace("/etc/mosquitto", broker.Folder);
        string trusted = Write("authority.pem", authority.ExportCertificatePem());
        await broker.StartAsync();
        return new LinkSettings { Broker = $"mqtts://127.0.0.1:{broker.Port}", Crew = "crew-7", AuthorityFile = trusted };
    }

    /// <summary>Sends one alert, and gives the trouble that kept it in the outbox.</summary>
    private async Task<string?> SendAsync(LinkSettings settings)
    {
        using Outbox outbox = new(SystemDisk.Instance, PathOf($"{Guid.NewGuid()}"), TimeProvider.System);
        outbox.Put(ParcelKind.Alert, outbox.NextSerial(), "a", """{"id":1,"line":"L"}"""u8.ToArray());
        LinkSender sender = new(settings, outbox, TimeProvider.System);
        using CancellationTokenSource stop = new();
        Task sending = sender.RunAsync(stop.Token);
        await UntilAsync(() => sender.IsDone || sender.Trouble is not null);
        await stop.CancelAsync();
        await sending.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        Assert.Equal(sender.Trouble is null, outbox.Waiting.IsEmpty);
        Assert.DoesNotContain(Password, $"{sender.Trouble}");
        return sender.Trouble;
    }
}
