# The tests that scripts/test runs only with --slow. Each takes some 20 seconds or more.

# These are patterns for --gtest_filter.
set(slow_cases
    Complete.GetsTheSameVerdictsFromEveryEngineAndPath
    Complete.HasATcForTheCellsOfBlockRam
    Complete.OnAnIce40CountsOnlyWhatTheLastCycleShows
    Complete.ReachesItsCoverageOfEveryKindWithTheMostUsefulTcsFirst
    Complete.RunsOnTheExactFabricOfBothFamilies
    Kernels.AMoreGeneralOneGivesTheSameOnRandomMachines
    Savepoints.ACampaignOnADesignGoesOnInAnySpanAndRound
    SiteAgreement.PackedEqualsTheReferenceInAVirtex
    SiteAgreement.VerilatorRunsTheFaultySitesItself
    Story.EndsAsTheEngineSaysForRandomTcs
    ToyComplete.CoversAFabricWithSixInputTablesAndA1024By9Memory
    Verify.ChecksEveryClaimAndTheManualIsCurrent
    Verilator.AgreesWithBothOtherEnginesOnRandomTcs)

# These are the files system/NAME_test.py.
set(slow_system_tests
    bitstream_inputs bitstreams boards fasm gates hard_blocks month own_fabric package pages resume
    shards store upset_study upsets worsening)
