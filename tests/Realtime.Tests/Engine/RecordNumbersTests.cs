using Field.Realtime.Alerts;
using Field.Realtime.Engine;

namespace Field.Realtime.Tests.Engine;

public sealed class RecordNumbersTests
{
    [Theory]
    [InlineData(new[] { 1, 2, 3, 4 }, new int[0])]
    [InlineData(new[] { 1, 2, 3, 6 }, new[] { 4, 5 })]
    [InlineData(new[] { 1, 3, 4, 5 }, new[] { 2 })]
    [InlineData(new[] { 1, 2, 3, 7, 5 }, new[] { 4, 6 })]
    [InlineData(new[] { 1, 2, 5, 4, 3 }, new int[0])]
    [InlineData(new[] { 10, 20, 30, 40 }, new int[0])]
    [InlineData(new[] { 10, 20, 30, 50 }, new[] { 40 })]
    [InlineData(new[] { 10, 20, 40 }, new[] { 30 })]
    [InlineData(new[] { 1, 2, 4, 6, 9 }, new[] { 3, 5, 7, 8 })]
    [InlineData(new[] { 9, 8, 7, 5 }, new[] { 6 })]
    [InlineData(new[] { 1040, 1083, 1121, 1166, 1207, 1254 }, new int[0])]
    [InlineData(new[] { 1, 5, 8, 13, 17, 20 }, new int[0])]
    [InlineData(new[] { 101, 141, 102, 142, 103, 143, 105, 144 }, new[] { 104 })]
    [InlineData(new[] { 1, 41, 2, 42, 3, 43, 9, 44, 10, 45, 11 }, new[] { 4, 5, 6, 7, 8 })]
    [InlineData(new[] { int.MinValue, int.MaxValue, 0 }, new int[0])]
    public void Missing_records_are_found_in_any_step_and_order(int[] arrivals, int[] missing) =>
        Assert.Equal(missing, After(arrivals).SelectMany(finding => finding.Ffids));

    [Fact]
    public void A_leap_is_a_notice_and_no_list_of_missing_records()
    {
        Finding leap = Assert.Single(After([1, 2, 3, 5001, 5002]));

        Assert.Equal((Severity.Notice, "Record numbers jump between 3 and 5001."), (leap.Severity, leap.Message));
    }

    [Fact]
    public void The_numbers_between_two_fleets_blocks_are_never_missing()
    {
        int[] arrivals = [.. Enumerable.Range(0, 40).Select(i => 101 + (i / 2) + (30 * (i % 2))), .. Enumerable.Range(151, 45)];
        Assert.All(Enumerable.Range(1, arrivals.Length), count => Assert.Empty(After(arrivals[..count])));
    }

    [Fact]
    public void An_old_gap_is_let_go() => Assert.Empty(After([1, 2, .. Enumerable.Range(4, 60)]));

    private static List<Finding> After(int[] arrivals)
    {
        RecordNumbers numbers = new(new AlertSettings());
        foreach ((int shot, int ffid) in arrivals.Index())
            numbers.Add(ffid, shot + 1);
        return [.. numbers.Findings(arrivals.Length)];
    }
}
