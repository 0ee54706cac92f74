using System.Text;
using Field.Acquisition;
using Field.Appliance.Commands;
using Field.Appliance.Tests.Pipeline;
using Field.Realtime.Engine;
using Field.Simulation;
using static Field.Appliance.Tests.Commands.JobScratch;

namespace Field.Appliance.Tests.Commands;

public sealed class CorrectCommandTests : IDisposable
{
    private readonly JobScratch scratch = new();

    [Fact]
    public async Task Corrections_reach_the_history_the_report_and_the_tables()
    {
        string job = scratch["job"];
        await SucceedAsync("replay", await scratch.ShootAsync("shots", Bench.Small.With(new LateTimeBreak(5, 0.06))), "--job", job);
        await File.WriteAllTextAsync(scratch["picks.csv"], "ffid,channel,time_s,weight\n103,2,0.31,0.5\n103,3,,\n");
        Task<string> CorrectAsync(params string[] args) => SucceedAsync(["correct", "--job", job, .. args]);

        Assert.Contains("up to date", await SucceedAsync("status", "--job", job));
        Assert.Contains("now: unusable (timing)", await CorrectAsync("--record", "106", "--time-shift-ms", "10"));
        Assert.Contains("now: good", await CorrectAsync("--record", "106", "--time-shift-ms", "-60"));
        Assert.Contains("made before the latest correction", await SucceedAsync("status", "--job", job));
        await CorrectAsync("--picks", scratch["picks.csv"]);
        await CorrectAsync("--record", "111", "112", "--as", "test", "--label", "=2 <kg>");
        await CorrectAsync("--record", "112", "--as", "test", "--undo");
        await SucceedAsync("export", "--job", job, "--out", scratch["out"]);

        Task<string> ReadAsync(string name) => File.ReadAllTextAsync(scratch[$"out/{name}"]);
        string[] edits = (await ReadAsync("edits.csv")).Split('\n');
        Assert.Matches(@"^106,,,shift,times shifted by -60 ms,-0.06,,,,2,\d{4}-",
            Assert.Single(edits, row => row.StartsWith("106,", default)));
        Assert.Contains("111,,,kill,test,,,,,,", edits);
        Assert.Contains("\n103,2,0.31,1,", await ReadAsync("first-breaks.csv"));
        Assert.DoesNotContain("\n103,3,", await ReadAsync("first-breaks.csv"));
        Assert.Matches("(?s)Parameter tests.*=2 &lt;kg&gt;.*Corrections.*Record 106: times shifted by -60 ms",
            await ReadAsync("report.html"));
        Assert.Matches("undone +correction 4: record 112", await SucceedAsync("history", "--job", job, "--record", "112"));
        Assert.Matches("4 .* Record 111: marked as a test", await CorrectAsync("--list"));
        Assert.Equal(1, (await FieldqcAsync("correct", "--job", job, "--record", "106", "--source", "1,2")).Code);
    }

    [Theory]
    [InlineData(2, "--record 5")]
    [InlineData(2, "--time-shift-ms 5")]
    [InlineData(2, "--record 5 --time-shift-ms NaN")]
    [InlineData(2, "--record 5 --source 1,2,3")]
    [InlineData(2, "--record 5 --as 1")]
    [InlineData(2, "--undo")]
    [InlineData(2, "--list --undo")]
    [InlineData(1, "--record 5 --undo")]
    public async Task Wrong_usage_and_a_folder_that_is_no_job_make_nothing(int code, string args)
    {
        Assert.Equal(code, (await FieldqcAsync(["correct", "--job", scratch["none"], .. args.Split(' ')])).Code);
        Assert.False(Directory.Exists(scratch["none"]));
    }

    [Theory]
    [InlineData("ffid,channel,time_s\n7,1,0.25\n7,2,\n")]
    [InlineData("ffid,channel,time_s\n7,2,\n7,1,0.25")]
    [InlineData("\uFEFFTime_s;FFID;weight;channel\r\n0,25;7;1;1\r\n;7;;2\r\n")]
    [InlineData("# picked again\nffid channel time_s\n7 1 0.25\n7 2\n")]
    public void A_table_is_read_by_the_names_of_its_columns(string text) =>
        Assert.Equal([new(1, 0.25, 7), new BreakRow(2, null, 7)],
            BreakTable.Parse("t", Encoding.UTF8.GetBytes(text)).OrderBy(row => row.Channel));

    [Theory]
    [InlineData("7,1,0.25\n", "row of names")]
    [InlineData("ffid,channel,time_s\n7,1,0,25\n", "line 2: it has 4 values")]
    [InlineData("ffid,channel,time_s\n7,1,late\n7,2,0.3\n", "line 2")]
    [InlineData("ffid,channel,time_s\n7,1.5,0.25\n", "line 2: channel")]
    [InlineData("ffid channel time_s weight\n7 1 0.2 1\n7 2 0.5\n", "line 3: it has 3 values")]
    public void A_table_that_could_be_misread_is_refused(string text, string cause) =>
        Assert.Contains(cause, Assert.Throws<BadInputException>(() => BreakTable.Parse("t", Encoding.UTF8.GetBytes(text))).Cause);

    public void Dispose() => scratch.Dispose();
}
